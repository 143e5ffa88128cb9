# The works that the methods cite, by first author and year, and databases by their name there.
# A detail that could not be confirmed is left out.
Beverton 1957: >-
  Beverton, R. J. H. and Holt, S. J. (1957). On the Dynamics of Exploited Fish Populations.
  Fisheries Investigations Series 2, Vol. 19. Ministry of Agriculture, Fisheries and Food, London.
Minto 2011: >-
  Minto, C. (2011). Ecological inference from variable recruitment data. PhD thesis, Dalhousie
  University, Halifax, Nova Scotia.
Myers 1995: >-
  Myers, R. A., Bridson, J. and Barrowman, N. J. (1995). Summary of worldwide spawner and
  recruitment data. Canadian Technical Report of Fisheries and Aquatic Sciences 2024.
Myers 1999: >-
  Myers, R. A., Bowen, K. G. and Barrowman, N. J. (1999). Maximum reproductive rate of fish at low
  population sizes. Canadian Journal of Fisheries and Aquatic Sciences 56: 2404–2419.
Ricard 2012: >-
  Ricard, D., Minto, C., Jensen, O. P. and Baum, J. K. (2012). Examining the knowledge base and
  status of commercially exploited marine species with the RAM Legacy Stock Assessment Database.
  Fish and Fisheries 13: 380–398.
Ricker 1954: >-
  Ricker, W. E. (1954). Stock and recruitment. Journal of the Fisheries Research Board of Canada
  11: 559–623.
ICES Stock Assessment Graphs: ICES. Stock Assessment Graphs. https://sg.ices.dk
ICES Transparent Assessment Framework: >-
  ICES. Transparent Assessment Framework. https://github.com/ices-taf
Stock SMART: NOAA. Stock SMART. https://apps-st.fisheries.noaa.gov/stocksmart
