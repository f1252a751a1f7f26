import { readFileSync } from 'node:fs';
import Ajv from 'ajv';

const MOST_TABLES_SHARING = 25;

const schema = JSON.parse(readFileSync(new URL('tables.schema.json', import.meta.url), 'utf8'));
const fitsSchema = new Ajv({ allErrors: true, verbose: true, strictTypes: false }).compile(schema);

const repeated = (names) => names.filter((name, index) => names.indexOf(name) !== index);
const namesOf = (items) => items.map((item) => item.name);
const hasThroughput = (owner) => 'throughput' in owner || 'autoscaleMaxThroughput' in owner;
const isUnfrozen = (type) => /^(list|set|map)</.test(type);

function describeSchemaError({ instancePath, keyword, message, params, data, parentSchema }) {
  const place = instancePath || 'the file';
  const rule = parentSchema.description ?? '';
  if (keyword === 'not') {
    return `${place} has both throughput and autoscaleMaxThroughput; keep one.`;
  }
  if (keyword === 'additionalProperties') {
    return `${place} cannot have "${params.additionalProperty}". ${rule}`.trim();
  }
  if (rule && typeof data !== 'object') {
    return `${place} cannot be ${JSON.stringify(data)}. ${rule}`;
  }
  return `${place} ${message}.`;
}

function schemaProblems(list) {
  if (fitsSchema(list)) return [];
  // An `anyOf` reports each of its branches before itself.
  const errors = fitsSchema.errors.filter(
    ({ schemaPath }) => !/anyOf\/|nativeType/.test(schemaPath),
  );
  return [...new Set(errors.map(describeSchemaError))];
}

/** Folds the type from the inside out: V is a value, and C a collection that is not frozen. */
function isValidType(type) {
  if (type === 'counter') return true;
  const isValue = (word) => word !== 'counter' && schema.definitions.nativeType.enum.includes(word);
  let folded = type.replace(/[a-z]+/g, (word) => (isValue(word) ? 'V' : word)).replaceAll(' ', '');
  let before;
  do {
    before = folded;
    folded = folded
      .replace(/\b(list|set)<V>|\bmap<V,V>/g, 'C')
      .replace(/\bfrozen<[CV]>|\btuple<[CV](,[CV])*>/g, 'V');
  } while (folded !== before);
  return folded === 'V' || folded === 'C';
}

function* tableProblems({ columns, partitionKey, clusteringKey = [] }) {
  const keyNames = [...partitionKey, ...namesOf(clusteringKey)];
  for (const name of repeated(namesOf(columns))) yield `has two columns named "${name}".`;
  for (const name of repeated(keyNames)) yield `has "${name}" twice in its key.`;
  for (const { name, type } of columns.filter((column) => !isValidType(column.type))) {
    yield `gives "${name}" the type ${type}. Check its spelling, and write a collection inside another as frozen<...>.`;
  }
  for (const name of keyNames) {
    const type = columns.find((column) => column.name === name)?.type;
    if (!type) yield `has "${name}" in its key, but no such column.`;
    else if (type === 'counter' || isUnfrozen(type)) {
      yield `has "${name}" in its key, which cannot hold a counter or a collection that is not frozen.`;
    }
  }
  const others = columns.filter((column) => !keyNames.includes(column.name));
  const counters = others.filter((column) => column.type === 'counter');
  if (counters.length > 0 && counters.length < others.length) {
    yield 'mixes counters with other columns; give the counters a table of their own.';
  }
}

function* keyspaceProblems(keyspace) {
  const { name, tables } = keyspace;
  if (/^system(_|$)/.test(name)) yield `${name} is a name that the database keeps for itself.`;
  for (const table of repeated(namesOf(tables))) yield `${name}.${table} is listed twice.`;
  for (const table of tables) {
    for (const problem of tableProblems(table)) yield `${name}.${table.name} ${problem}`;
  }
  const sharing = tables.filter((table) => !hasThroughput(table));
  if (!hasThroughput(keyspace)) {
    for (const table of sharing) {
      yield `${name}.${table.name} has no throughput; give one to it or to its keyspace.`;
    }
  } else if (sharing.length > MOST_TABLES_SHARING) {
    yield `${name} shares its throughput among more than ${MOST_TABLES_SHARING} tables; give some their own.`;
  }
}

/** What is wrong with a list in the form of tables.json, one sentence or two for each fault. */
export function findProblems(list) {
  const problems = schemaProblems(list);
  if (problems.length > 0) return problems;
  return [
    ...repeated(namesOf(list.keyspaces)).map((name) => `${name} is listed twice.`),
    ...list.keyspaces.flatMap((keyspace) => [...keyspaceProblems(keyspace)]),
  ];
}
