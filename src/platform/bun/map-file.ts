import { dlopen, FFIType, type Pointer, toArrayBuffer } from "bun:ffi";

const PROT_READ = 1;
const MAP_SHARED = 1;
const LIBC: Partial<Record<NodeJS.Platform, string>> = { linux: "libc.so.6", darwin: "libSystem.B.dylib" };

const FUNCTIONS = {
  mmap: { args: ["ptr", "usize", "i32", "i32", "i32", "i64"], returns: FFIType.i64_fast },
  munmap: { args: ["ptr", "usize"], returns: "i32" },
} as const;

let libc: ReturnType<typeof dlopen<typeof FUNCTIONS>> | undefined;

export interface Mapping {
  /** Read-only, and valid until `unmap`. */
  words: Int32Array;
  unmap(): void;
}

/**
 * The start of an open file as shared memory, or undefined where it cannot be mapped. `Bun.mmap` will
 * not do: it opens the file and closes it again, which drops all of the process's locks on it.
 */
export function mapFile(descriptor: number, bytes: number): Mapping | undefined {
  const library = LIBC[process.platform];
  if (!library) return undefined;
  try {
    libc ??= dlopen(library, FUNCTIONS);
  } catch {
    return undefined;
  }
  const { mmap, munmap } = libc.symbols;
  const address = mmap(null, bytes, PROT_READ, MAP_SHARED, descriptor, 0);
  if (typeof address !== "number" || address <= 0) return undefined;
  const pointer = address as Pointer;
  return { words: new Int32Array(toArrayBuffer(pointer, 0, bytes)), unmap: () => munmap(pointer, bytes) };
}
