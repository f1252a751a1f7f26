import {
  type Pages,
  pagesInTurn,
  RowPage,
  RowPageBuilder,
  type RowSet,
} from '../../values/row-page.js';
import { BatchShape } from '../loading/batch-shape.js';
import { chooseRows } from './choose-rows.js';
import type { EngineClient } from '../child/engine-client.js';
import { hasLongRows, mergeOf } from './merge-partials.js';
import { rememberAnswer } from './kept-answers.js';
import { keptRelation } from './kept-relation.js';
import { type PartFile, savePart, withParts } from '../loading/part-files.js';
import { PartWriter } from '../loading/part-writer.js';
import type { Subquery } from '../loading/relation.js';
import { withScaleOf } from './scale-groups.js';
import { type FilteredPage, SharedFilter } from './shared-filter.js';
import { withShortAverages } from '../numbers/trailing-zeros.js';
import type { KeptTable, QueryPlan, QueryScan } from '../contract.js';
import { byScan } from '../scan-columns.js';
import { statementOn, withoutTheirRows } from './statement.js';
import type { Fold } from '../slices.js';

const shapeOf = (scan: QueryScan) => new BatchShape(scan.table, scan.loaded);

export const choiceOf = (engine: EngineClient, scan: QueryScan) => async (pages: RowPage[]) => {
  const query = { table: scan.table, ...scan.choice! };
  return (await chooseRows(engine, query, pages, scan.selectors)).rows;
};

async function leadingPart(engine: EngineClient, scan: QueryScan, given: Pages) {
  const builder = new RowPageBuilder(scan.selectors.length);
  for await (const page of pagesInTurn(given)) builder.addPage(page);
  const batch = builder.finish();
  if (batch.rowCount === 0) return null;
  const rows = await choiceOf(engine, scan)([batch]);
  const columns = shapeOf(scan).partColumns(scan.selectors);
  // Which rows lead a batch is chance, so they must not decide the scale of the answer.
  const keepsScale = columns.some(({ type }) => type.kind === 'decimal');
  const writer = new PartWriter(columns.map((column) => withScaleOf(batch, column)));
  writer.add(batch.pick(rows));
  batch.recycle();
  return keepsScale || rows.length > 0 ? writer.finish() : null;
}

/** Each page is valid until the next is asked for. */
function* passingRows(filtered: FilteredPage[]): Iterable<RowPage> {
  for (const { page, rows } of filtered) {
    if (rows.length === page.rowCount) {
      yield page;
      continue;
    }
    const builder = new RowPageBuilder(page.columnCount);
    for (const row of rows) builder.copyRow(page, row);
    const passing = builder.finish();
    yield passing;
    passing.recycle();
  }
}

/** Each page is valid until the next is asked for. */
async function* neededRows(engine: EngineClient, scan: QueryScan, rows: Pages) {
  const { choice } = scan;
  const open = () => new SharedFilter(choiceOf(engine, scan), choice!.isPushed);
  const filter = choice && engine.run.once(choice, open);
  if (!filter?.isNeeded) return yield* pagesInTurn(rows);
  const filtered = await filter.filter(rows.pages);
  yield* passingRows(filtered);
  if (rows.areRecyclable) for (const { page } of filtered) page.recycle();
}

export async function foldRelation(engine: EngineClient, fold: Fold, relation: Subquery) {
  return engine.storeResult(await statementOn(engine, fold.partialSql, byScan([relation])));
}

export async function reducePages(
  engine: EngineClient,
  { scans, fold }: QueryPlan,
  scanIndex: number,
  rows: Pages,
): Promise<Buffer | null> {
  const scan = scans[scanIndex]!;
  const shape = shapeOf(scan);
  const columns = shape.partColumns(scan.selectors);
  if (fold) {
    return withParts(engine, columns, pagesInTurn(rows), async (files) =>
      files.length > 0 ? foldRelation(engine, fold, shape.relation(files)) : null,
    );
  }
  if (scan.choice?.isTop) return leadingPart(engine, scan, rows);
  const writer = new PartWriter(columns);
  for await (const page of neededRows(engine, scan, rows)) writer.add(page);
  return writer.rowCount > 0 ? writer.finish() : null;
}

/** `bytes` are those of the partials. */
export async function answerFromPartials(
  given: EngineClient,
  plan: QueryPlan,
  fold: Fold,
  parts: AsyncIterable<Buffer>,
  bytes: number,
): Promise<RowSet> {
  const engine = await given.withRoomFor(bytes);
  const { sql, relations, files } = await mergeOf(engine, plan, fold, parts);
  return answer(engine, plan, await forLargeInput(engine, sql, relations, files), relations);
}

/** The parts' files stay until the run closes, since the answer streams from them. */
export async function finishQuery(
  given: EngineClient,
  plan: QueryPlan,
  partsByScan: AsyncIterable<Buffer>[],
  bytes = 0,
): Promise<RowSet> {
  if (plan.fold) return answerFromPartials(given, plan, plan.fold, partsByScan[0]!, bytes);
  const engine = await given.withRoomFor(bytes);
  const files = await saveAll(engine, partsByScan);
  const relations = byScan(relationsOf(plan, files));
  return answer(
    engine,
    plan,
    await forLargeInput(engine, plan.sql, relations, files.flat()),
    relations,
  );
}

async function forLargeInput(
  engine: EngineClient,
  sql: string,
  relations: Record<string, Subquery>,
  files: PartFile[],
): Promise<string> {
  if (!hasLongRows(engine, files)) return sql;
  return engine.call('withDigestKeys', sql, withoutTheirRows(relations));
}

/** See `Sql.keepSources`. */
export async function keepSources(
  engine: EngineClient,
  plan: QueryPlan,
  partsByScan: AsyncIterable<Buffer>[],
) {
  const relations = relationsOf(plan, await saveAll(engine, partsByScan));
  const target = plan.written!.target!.scan;
  const scan = plan.scans[target]!;
  const shape = shapeOf(scan);
  // Beside so few rows of the target, nearly all those of a MERGE's source would lack a partner.
  const matched = { ...plan, sql: `SELECT * FROM (${plan.sql}) WHERE #1 IS NOT NULL` };
  return (rows: RowPage) =>
    withParts(engine, shape.partColumns(scan.selectors), [rows], async (files) => {
      const { columns, pages } = await answerOn(
        engine,
        matched,
        relations.with(target, shape.relation(files)),
      );
      return { columns, page: await RowPage.collect(pages, columns.length) };
    });
}

async function saveAll(engine: EngineClient, partsByScan: AsyncIterable<Buffer>[]) {
  const filesByScan: PartFile[][] = [];
  for (const parts of partsByScan) {
    const files: PartFile[] = [];
    for await (const part of parts) files.push(savePart(engine, part));
    filesByScan.push(files);
  }
  return filesByScan;
}

/** A scan without files has no rows. */
export const relationsOf = ({ scans }: QueryPlan, filesByScan: PartFile[][]) =>
  scans.map((scan, at) => shapeOf(scan).relation(filesByScan[at] ?? []));

export async function queryKept(
  engine: EngineClient,
  plan: QueryPlan,
  tables: KeptTable[],
): Promise<RowSet> {
  async function compute(): Promise<RowSet> {
    const relations: Subquery[] = [];
    for (const [index, scan] of plan.scans.entries()) {
      relations.push(await keptRelation(engine, scan, tables[index]!));
    }
    return answerOn(engine, plan, relations);
  }
  return tables.length === 1 ? rememberAnswer(plan, tables[0]!, compute) : compute();
}

/** The whole query, on the rows of each of its scans. */
export const answerOn = (engine: EngineClient, plan: QueryPlan, scans: Subquery[]) =>
  answer(engine, plan, plan.sql, byScan(scans));

async function answer(
  engine: EngineClient,
  plan: QueryPlan,
  sql: string,
  relations: Record<string, Subquery>,
): Promise<RowSet> {
  const rows = await engine.queryRows(await statementOn(engine, sql, relations));
  const columns = rows.columns.map(({ type }, index) => ({ name: plan.columnNames[index]!, type }));
  return { columns, pages: plan.hasAverages ? withShortAverages(rows) : rows.pages };
}
