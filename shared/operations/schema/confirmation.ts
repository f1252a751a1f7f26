import { z } from 'zod';
import { RingsideError } from '../../core/errors.js';
import { connectionOption } from '../options/common.js';

export const confirmOption = {
  confirm: z
    .string()
    .optional()
    .describe('The full name of what loses data, as proof that you mean it.'),
};

export const dropOptions = z.strictObject({ ...confirmOption, ...connectionOption });

export function requireConfirmation(
  given: string | undefined,
  fullName: string,
  action: string,
): void {
  if (given === fullName) return;
  throw new RingsideError(
    'confirmation_required',
    `${action} cannot be undone. Send confirm=${fullName} to go ahead.`,
  );
}
