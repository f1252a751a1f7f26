import type { Expected } from '../harness/answers.js';
import type { Row } from './dataset.js';
import { lineitem } from './lineitem.js';

export interface TpchQuery {
  name: string;
  /** The same text serves Ringside and Spark. */
  sql(from: string): string;
  /** Worked out from the generated rows, in whole numbers. */
  expected(rows: Iterable<Row>): Expected;
}

const columnNames = Object.keys(lineitem.columns);

function* itemsOf(rows: Iterable<Row>) {
  for (const row of rows) {
    const text = (column: string) => String(row[columnNames.indexOf(column)]);
    const hundredths = (column: string) => BigInt(Math.round(Number(text(column)) * 100));
    yield {
      group: `${text('l_returnflag')} ${text('l_linestatus')}`,
      shipDate: text('l_shipdate'),
      quantity: hundredths('l_quantity'),
      price: hundredths('l_extendedprice'),
      discount: hundredths('l_discount'),
      tax: hundredths('l_tax'),
    };
  }
}

function decimalText(unscaled: bigint, scale: number): string {
  const digits = String(unscaled).padStart(scale + 1, '0');
  return `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

const noSums = () => ({ count: 0, quantity: 0n, price: 0n, net: 0n, charge: 0n, discount: 0n });

const pricingSummary: TpchQuery = {
  name: 'Q1',
  sql: (from) => `
    SELECT l_returnflag, l_linestatus,
      sum(l_quantity) AS sum_qty,
      sum(l_extendedprice) AS sum_base_price,
      sum(l_extendedprice * (1 - l_discount)) AS sum_disc_price,
      sum(l_extendedprice * (1 - l_discount) * (1 + l_tax)) AS sum_charge,
      avg(l_quantity) AS avg_qty,
      avg(l_extendedprice) AS avg_price,
      avg(l_discount) AS avg_disc,
      count(*) AS count_order
    FROM ${from}
    WHERE l_shipdate <= DATE '1998-09-02'
    GROUP BY l_returnflag, l_linestatus
    ORDER BY l_returnflag, l_linestatus`,

  expected(rows) {
    const groups = new Map<string, ReturnType<typeof noSums>>();
    for (const { group, shipDate, quantity, price, discount, tax } of itemsOf(rows)) {
      if (shipDate > '1998-09-02') continue;
      const sums = groups.get(group) ?? noSums();
      groups.set(group, sums);
      sums.count++;
      sums.quantity += quantity;
      sums.price += price;
      sums.net += price * (100n - discount);
      sums.charge += price * (100n - discount) * (100n + tax);
      sums.discount += discount;
    }
    return [...groups.keys()].sort().map((group) => {
      const { count, quantity, price, net, charge, discount } = groups.get(group)!;
      return [
        ...group.split(' '),
        decimalText(quantity, 2),
        decimalText(price, 2),
        decimalText(net, 4),
        decimalText(charge, 6),
        ...[quantity, price, discount].map((sum) => Number(sum) / 100 / count),
        String(count),
      ];
    });
  },
};

const revenueForecast: TpchQuery = {
  name: 'Q6',
  sql: (from) => `
    SELECT sum(l_extendedprice * l_discount) AS revenue
    FROM ${from}
    WHERE l_shipdate >= DATE '1994-01-01' AND l_shipdate < DATE '1995-01-01'
      AND l_discount BETWEEN 0.05 AND 0.07 AND l_quantity < 24`,

  expected(rows) {
    let revenue = 0n;
    for (const { shipDate, quantity, price, discount } of itemsOf(rows)) {
      const hasDiscount = discount >= 5n && discount <= 7n;
      if (shipDate.startsWith('1994') && hasDiscount && quantity < 2400n) {
        revenue += price * discount;
      }
    }
    return [[decimalText(revenue, 4)]];
  },
};

export const tpchQueries = [pricingSummary, revenueForecast];
