export const DAY_MS = 24 * 60 * 60_000;

export const isoTime = (time: number) => new Date(time).toISOString();
