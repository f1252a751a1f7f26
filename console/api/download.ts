import { type ApiRequest, send } from './client.js';

/** Fetches the file whole before saving it: a link could not send the key, nor show a failure. */
export async function download(request: ApiRequest, fileName: string): Promise<void> {
  const response = await send(request);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(await response.blob());
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
