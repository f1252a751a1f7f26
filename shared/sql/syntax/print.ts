import { randomBytes } from 'node:crypto';
import { stringifyJson } from '../../core/json.js';
import type { Engine } from '../engine/engine.js';
import { columnRef, select } from './build.js';
import { type Expression, isBranch, isQuery, type Query, type TableRef } from './tree.js';

/** Stands a name in for each `RAW` node while DuckDB prints the tree. No caller can guess it. */
class Placeholders {
  private readonly stem = `raw${randomBytes(12).toString('hex')}_`;
  private readonly texts: string[] = [];

  putIn(tree: unknown): unknown {
    if (Array.isArray(tree)) return tree.map((item) => this.putIn(item));
    if (!isBranch(tree)) return tree;
    if (tree.type === 'RAW') return this.standIn(tree as unknown as Expression | TableRef);
    return Object.fromEntries(Object.entries(tree).map(([key, item]) => [key, this.putIn(item)]));
  }

  takeOut(sql: string): string {
    const pattern = new RegExp(`${this.stem}(\\d+)`, 'g');
    return sql.replace(pattern, (_, index: string) => this.texts[Number(index)]!);
  }

  private standIn(node: Expression | TableRef): Expression | TableRef {
    const name = this.stem + this.texts.length;
    if ('class' in node) {
      this.texts.push(node.sql!);
      return { ...columnRef(name), alias: node.alias };
    }
    const { sql, ...rest } = node;
    this.texts.push(sql!());
    return { ...rest, type: 'BASE_TABLE', table_name: name, qualified_name: { path: [name] } };
  }
}

/** The SQL text of each tree, in one round trip. */
export async function print(engine: Engine, trees: (Query | Expression)[]): Promise<string[]> {
  if (trees.length === 0) return [];
  const placeholders = new Placeholders();
  const statements = trees.map((tree) => {
    const node = isQuery(tree) ? tree : select([{ ...tree, alias: '' }]);
    return stringifyJson({ error: false, statements: [{ node: placeholders.putIn(node) }] });
  });
  const [row] = await engine.all(
    'SELECT [json_deserialize_sql(tree::JSON) FOR tree IN string_split($1, chr(10))] AS texts',
    [statements.join('\n')],
  );
  return (row!.texts as string[]).map((text, index) =>
    placeholders.takeOut(isQuery(trees[index]!) ? text : text.slice('SELECT '.length)),
  );
}

/** Defines relations for a printed query, ahead of any that it defines itself. */
export function withRelations(sql: string, relations: Record<string, string>): string {
  const definitions = Object.entries(relations)
    .map(([name, relation]) => `${name} AS NOT MATERIALIZED ${relation}`)
    .join(', ');
  if (definitions === '') return sql;
  const [opening] = /^WITH (RECURSIVE )?/.exec(sql) ?? [];
  if (!opening) return `WITH ${definitions} ${sql}`;
  return `${opening}${definitions}, ${sql.slice(opening.length)}`;
}
