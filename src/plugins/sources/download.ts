import { Problem } from "../../index.ts";
import { CallFailure, checkedFetch, type OutgoingOptions, RefusedUrl } from "../outgoing/index.ts";
import { fileAddress } from "./address.ts";

const TIMEOUT_MS = 25_000;
const MAX_REDIRECTS = 5;
const PAGE =
  /^(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|head|body|meta|script|title|h1|div|p|br)[\s>/]/is;
const SHARING_ADVICE = "If it needs a login, share or publish it so that anyone with the link can read it";

export interface DownloadOptions extends OutgoingOptions {
  /** The largest file that is fetched. */
  maxBytes: number;
  signal?: AbortSignal | undefined;
}

interface Validators {
  etag: string | null;
  last_modified: string | null;
}

export interface Download extends Validators {
  bytes: Uint8Array<ArrayBuffer>;
}

export const refusal = (detail: string): Problem => new Problem("unprocessable", detail);

/** Fetches the file behind a link, or gives undefined if it is still the one that `known` describes. */
export async function download(
  link: string,
  { privateUrls, resolve, maxBytes, signal }: DownloadOptions,
  known?: Validators,
): Promise<Download | undefined> {
  const url = fileAddress(link);
  if (!url) throw refusal("The URL is not a valid http, https or webcal one");
  const conditions = {
    ...(known?.etag && { "if-none-match": known.etag }),
    ...(known?.last_modified && { "if-modified-since": known.last_modified }),
  };
  const limits = { privateUrls, resolve, maxBytes, signal, timeoutMs: TIMEOUT_MS, redirects: MAX_REDIRECTS };
  const { status, headers, body } = await checkedFetch(url.href, { ...limits, headers: conditions }).catch(
    (error: unknown) => {
      throw error instanceof CallFailure || error instanceof RefusedUrl ? refusal(error.message) : error;
    },
  );
  if (status === 304 && Object.keys(conditions).length > 0) return undefined;
  if (status === 401 || status === 403) throw refusal(`The server answered ${status}. ${SHARING_ADVICE}`);
  if (status !== 200) throw refusal(`The server answered ${status}, and gave no file`);
  const isCutOff = !headers.has("content-encoding") && body.length < Number(headers.get("content-length"));
  if (isCutOff) throw refusal(`The file was cut off after ${body.length} bytes`);
  return { bytes: body, etag: headers.get("etag"), last_modified: headers.get("last-modified") };
}

/** Judges by the bytes, since many servers give every file the type `text/html`. */
export function refuseNonFile({ bytes }: Download): void {
  const start = new TextDecoder().decode(bytes.subarray(0, 2000)).trim();
  if (!start && bytes.length <= 2000) throw refusal("The file is empty");
  if (PAGE.test(start)) throw refusal(`The URL gives an HTML page, not a file. ${SHARING_ADVICE}`);
}
