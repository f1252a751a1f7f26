export const isUnderWay = ({ status }: { status: string }) =>
  status === 'queued' || status === 'running';
