# Words for the codes that several steps share. An analysis's own are in its presentation.py.
# Each is a phrase that can stand alone in a list, or follow "Left out:".

# Reading
age_from_winter_rings: age taken from winter rings
ages_summed: recruits added up over ages
assessed_only_later: assessed only after the year asked for
conflicting_values: values that conflict
conflicting_years: years given twice with different values
deprecated: withdrawn by its source
doubtful_recruit_unit: doubtful unit of recruits
egg_scale_unknown: eggs on an unknown scale
files_not_read: files not read
filtered_rows: rows that the config filters out
first_of_several_runs: first of several runs
forecast_rows: forecast years
id_differs_only_by_case: id differs from another only in letter case
incomplete_brood: brood has not fully returned
incomplete_description: incomplete description
incomplete_sum_biomass: biomass with a part missing
incomplete_sum_recruits: recruits with a part missing
incomplete_sum_spawners: spawners with a part missing
irregular_rows: rows with a field too many or too few
later_assessments: assessments after the year asked for
median_of_iterations: median of several iterations
negative_parts: negative parts of a sum
newer_assessment_unused: a newer assessment lacks the series
no_rows: no rows of data
no_series_file: no file of series
no_time_series: no time series
no_total_biomass: no total biomass
no_virgin_state: no unfished state in the file
not_advice: not the assessment used for advice
note_rows: rows of notes
other_series: other series of the same kind
possibly_deprecated: possibly withdrawn by its source
possibly_truncated: file may be cut short
recruits_by_return_year: recruits filed by year of return
recruits_disagree: the file's tables disagree on recruits
repeated_values: repeated values
replaced_assessment: an assessment that was replaced
replaced_assessments: assessments that were replaced
retrospectively_adjusted: adjusted for retrospective bias
rows_not_filtered: rows could not be filtered
seasons_as_years: seasons filed as years
several_series: several series of one kind
short_rows: rows with too few fields
smoothed_series: series smoothed by its source
spawner_unit_inferred: unit of spawners inferred
spawners_are_fecundity: spawners are fecundity
spawners_by_return_year: spawners filed by year of return
spawners_disagree: the file's tables disagree on spawners
stated_lag_overridden: the format's lag replaced the one stated
stock_size_not_spawners: stock size is not spawners
stock_size_unclear: unclear whether stock size is spawners
summed_over_units_or_areas: added up over units or areas
total_disagrees: a brood's total is not the sum of its ages
unreadable_position: unreadable position
unreadable_report_table: unreadable table in the report
winter_rings_need_age: aged in winter rings, so the lag is needed
years_out_of_order: years out of order

# Standardizing
constant_recruitment: a run of identical recruitments
duplicate: entered more than once
implausible: implausible
implausible_unit: implausible in its stated units
impossible_biology: impossible biology
incomplete_biology: incomplete biology
infinite_biomass: infinite biomass
infinite_recruits: infinite recruits
infinite_spawners: infinite spawners
infinite_values: infinite values
lag_disagrees: lag disagrees with another entry
model_recruits: recruits seem to come from the assessment's model
modelled_recruitment: a run of model-made recruitments
no_data: no data
no_sea_floor: no sea floor at its depths
nonpositive_biomass: zero or negative biomass
nonpositive_recruits: zero or negative recruits
nonpositive_spawners: zero or negative spawners
nonpositive_values: zero or negative values
not_in_any_source: in the stock sheet but in no source
off_grid: habitat lies off the depth grid
recruits_filed_late: recruits seem to be filed late
recruits_not_summed: recruits could not be added up
recruits_of_unknown_lag: recruits of unknown lag
repeated_id: a copy with the same id was set aside
shared_areas: another stock of its species lists the same areas
shorter_duplicate: another entry of the population is preferred
similar_name: taxon spelled almost as another
spawners_are_eggs: spawners are eggs
spawning_time_assumed: spawning assumed on 1 January
species_disagrees: species disagrees with another entry
splice_step: a step where the series are spliced
spliced: joined in a splice
spr_by_year: SPR changes by year
spr_disagrees: two SPRs disagree
spr_inferred: SPR inferred
spr_not_applied: SPR does not fit its units
spr_not_computed: SPR could not be computed
spr_refused: implausible SPR refused
summed: joined in a sum
unit: unsuitable unit
unit_disagrees: source gives two units
unknown_age: unknown age at recruitment
unknown_area: unknown area name
unknown_biomass_unit: unknown unit of biomass
unknown_lag: unknown lag
unknown_recruit_unit: unknown unit of recruits
unknown_spawner_unit: unknown unit of spawners
years: outside the years chosen

# Fitting and pooling
autocorrelated_residuals: autocorrelated residuals
collinear_moderators: one column is a combination of the others
collinear_terms: some terms determine another
constant_covariate: a covariate does not vary
constant_estimates: every estimate is the same
constant_moderator: every stock has the same value
constant_recruits: recruits do not vary
constant_response: the response does not vary
constant_spawners: spawners do not vary
exact_fit: recruits lie exactly on a curve
fit_failed: the fit failed
incomplete_rows: incomplete rows
missing_column: a column is missing
missing_covariate: a covariate has no values
no_compensation: survival does not fall with spawners
no_residual_variation: no scatter about the fit
no_spr: no usable SPR
no_stocks: no stock could be fitted
no_value: no value in the column
not_converged: did not converge
phi_at_limit: autocorrelation at its limit
repeated_population: another entry stands for its population
too_few_clusters: too few species or clusters
too_few_distinct_values: too few distinct values
too_few_estimates: too few estimates
too_few_groups: too few groups
too_few_pairs: too few year classes
too_few_rows: too few rows
too_few_stocks: too few stocks
too_few_years: too few years
zero_observation_variance: no variation is put in noise
zero_process_variance: the best fit has constant productivity
