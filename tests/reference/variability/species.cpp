// The species model, for TMB.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(spawners);
  DATA_VECTOR(survival);
  DATA_IVECTOR(stock);
  DATA_INTEGER(gamma);
  PARAMETER_VECTOR(mean);  // log_alpha, beta, eta0
  PARAMETER(eta1);
  PARAMETER_VECTOR(sd);
  PARAMETER_MATRIX(z);

  Type cost = 0;
  for (int i = 0; i < z.rows(); i++)
    for (int j = 0; j < 3; j++) cost -= dnorm(z(i, j), Type(0), Type(1), true);
  for (int t = 0; t < spawners.size(); t++) {
    vector<Type> own(3);
    for (int j = 0; j < 3; j++) own(j) = mean(j) + sd(j) * z(stock(t), j);
    Type density = own(1) * spawners(t);
    Type curve = gamma == 0 ? -density : log(1 - Type(gamma) * density) / Type(gamma);
    cost -= dnorm(survival(t), own(0) + curve, exp((own(2) + eta1 * spawners(t)) / 2), true);
  }
  return cost;
}
