import { filetypeinfo } from "magic-bytes.js";

export const SNIFFED_BYTES = 1024;

function isText(head: Uint8Array): boolean {
  const marked = (head[0] === 0xff && head[1] === 0xfe) || (head[0] === 0xfe && head[1] === 0xff);
  const isControl = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 32 && byte !== 27);
  return head.length > 0 && (marked || !head.some(isControl));
}

/**
 * Which of the allowed types a file's first bytes show. Office documents are zip or OLE files, so
 * among types that the bytes cannot tell apart the name's ending decides. Markup is plain text.
 */
export function sniff(head: Uint8Array, name: string | null, allowed: readonly string[]): string | undefined {
  const matches = filetypeinfo(head).filter(({ mime }) => mime !== undefined && allowed.includes(mime));
  const ending = name?.split(".").at(-1)?.toLowerCase();
  const match = matches.find(({ extension }) => extension === ending) ?? matches[0];
  return match?.mime ?? (allowed.includes("text/plain") && isText(head) ? "text/plain" : undefined);
}
