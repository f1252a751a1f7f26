import { type Expression, functionName } from './tree.js';

const names = (text: string) => new Set(text.trim().split(/\s+/));

/** They make rows from their arguments alone. */
export const tableFunctions = names('range generate_series unnest json_each json_tree');

/** Listed, since asking DuckDB's catalogue takes longer than a small query. A test compares them. */
export const aggregateFunctions = names(`
  any_value approx_count_distinct approx_quantile approx_top_k arbitrary arg_max arg_max_null
  arg_max_nulls_last arg_min arg_min_null arg_min_nulls_last argmax argmin array_agg avg bit_and
  bit_or bit_xor bitstring_agg bool_and bool_or combine_aggr corr count count_if count_star countif
  covar_pop covar_samp decimal_average entropy favg first fsum geomean geometric_mean group_concat
  histogram histogram_exact json_group_array json_group_object json_group_structure kahan_sum
  kurtosis kurtosis_pop last list listagg lttb mad max max_by mean median min min_by mode product
  quantile quantile_cont quantile_disc regr_avgx regr_avgy regr_count regr_intercept regr_r2
  regr_slope regr_sxx regr_sxy regr_syy reservoir_quantile sem skewness stddev stddev_pop
  stddev_samp string_agg sum sum_no_overflow sumkahan var_pop var_samp variance
  variant_group_array variant_group_object wavg weighted_avg
`);

const forbiddenFunctions = names(`
  col_description combine combine_aggr currval finalize format_pg_type format_type get_block_size
  getenv getvariable in_search_path index_key json_deserialize_sql json_serialize_plan
  json_serialize_sql map_to_pg_oid nextval obj_description parse_duckdb_log_message session_user
  setseed setval shobj_description sleep_ms stats to_aggregate_state txid_current user vector_type
  write_log
`);

const forbiddenFamilies =
  /^(__|ringside_|pg_|duckdb_|pragma_|current_|inet_(client|server)_|has_\w+_privilege$)/;

/** Whether it shows or changes the engine's own state. The clock's functions are replaced first. */
export const isForbidden = (name: string) =>
  forbiddenFunctions.has(name) || forbiddenFamilies.test(name);

export const volatileFunctions = names('alias error gen_random_uuid random uuid uuidv4 uuidv7');

const rowMakingFunctions = names('generate_subscripts regexp_split_to_table unlist unnest');

export const isAggregate = (expression: Expression) =>
  expression.class === 'FUNCTION' && aggregateFunctions.has(functionName(expression)!);

export const makesRows = (expression: Expression) =>
  rowMakingFunctions.has(functionName(expression) ?? '');

/** Whether a second evaluation, elsewhere, could give another answer. */
export const isVolatile = (expression: Expression) =>
  volatileFunctions.has(functionName(expression) ?? '');
