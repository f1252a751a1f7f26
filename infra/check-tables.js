// Checks tables.json, or the file given, before Azure sees it. Bicep takes any text as a type or key.
import { readFileSync } from 'node:fs';
import { findProblems } from './table-rules.js';

function problemsIn(path) {
  let list;
  try {
    list = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    return [`cannot be read as JSON: ${error.message}`];
  }
  return findProblems(list);
}

const path = process.argv[2] ?? 'infra/tables.json';
for (const problem of problemsIn(path)) {
  console.error(`${path}: ${problem}`);
  process.exitCode = 1;
}
