import type { RowSource } from '../contract.js';
import { ColumnMatcher } from '../column-names.js';
import type { FileReading } from '../findings.js';
import type { Reading } from '../guesses.js';
import type { Records } from '../records.js';
import { RowConverter } from './row-converter.js';

type RecordOpener = (reading: Reading) => Promise<Records>;

/** The rows of any format whose values are text or JSON. */
export function recordSource(open: RecordOpener, size: number, reading: FileReading): RowSource {
  /** A table made from the file gets the file as it was read then. */
  let inferred: { records: Records; mixedFields: ReadonlySet<string> } | undefined;
  return {
    estimatedBytes: size,

    async inferColumns(declaredNames = []) {
      const { inferColumns } = await import('../inference/infer-columns.js');
      const records = await open(reading);
      const { columns, mixedFields } = await inferColumns(records, reading, declaredNames);
      inferred = { records, mixedFields };
      return columns;
    },

    records: () => open(reading),

    async survey(columns) {
      const { findings, file } = reading.member!;
      const matcher = new ColumnMatcher(columns, reading);
      const records = await open({ ...reading, expected: matcher });
      await findings.survey.add(records, (field) => matcher.columnOf(field), file);
    },

    async *read(columns, check, taker) {
      const matcher = new ColumnMatcher(columns, reading);
      const records = inferred?.records ?? (await open({ ...reading, expected: matcher }));
      const mixedFields =
        inferred?.mixedFields ?? reading.member?.findings.mixedFields ?? new Set();
      yield* new RowConverter(records, matcher, check, reading, mixedFields, taker).batches();
    },
  };
}
