export interface ProblemMembers {
  title: string;
  detail: string;
  code?: string;
  /** Where in the SQL the fault is. */
  position?: number;
  changed?: 'none' | 'some' | 'unknown';
  rowsRejected?: number;
  rejected?: Record<string, unknown>[];
}

/** A failure that can be shown: the app's problem details, or one of the console's own. */
export class Problem extends Error {
  constructor(readonly members: ProblemMembers) {
    super(members.detail);
  }
}

export function problemOf(error: unknown): ProblemMembers {
  if (error instanceof Problem) return error.members;
  const detail = error instanceof Error ? error.message : String(error);
  return { title: 'Something went wrong', detail };
}
