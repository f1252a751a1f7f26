/** The app refuses an empty option, and converts the text of the others. */
export function withoutBlanks(values: object): Record<string, unknown> {
  const isBlank = (value: unknown) => typeof value === 'string' && value.trim() === '';
  return Object.fromEntries(Object.entries(values).filter(([, value]) => !isBlank(value)));
}
