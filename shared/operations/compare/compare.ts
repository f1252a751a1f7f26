import { openSides, pairOptions, type PairRequest } from '../copy/sides.js';
import type { Operation } from '../framework/operation.js';
import {
  explainComparisons,
  findComparedTables,
  needsAdmission,
  planComparison,
  type TableComparison,
} from './compare-plan.js';
import {
  type ComparePlan,
  type ComparePosition,
  type CompareSlice,
  compareWorker,
  firstCompareStage,
} from './compare-stages.js';

export const compare: Operation<PairRequest, ComparePlan, CompareSlice, ComparePosition> = {
  name: 'compare',
  options: pairOptions,

  async plan(request, context) {
    const sides = await openSides(request, context);
    const comparisons: TableComparison[] = [];
    for (const tables of await findComparedTables(request, sides, context)) {
      comparisons.push(await planComparison(request, sides, tables, context));
    }
    if (!request.explain && needsAdmission(comparisons)) await context.admitHeavyWork();
    return {
      stage: await firstCompareStage(comparisons, 'compare', context),
      explain: () => explainComparisons(comparisons),
    };
  },

  worker: compareWorker,
};
