// A reply that shows the whole programme is kept in compressed pieces, so that an edit redoes one piece.
import type { Context, Gzipped } from "../../index.ts";
import { isKeeping } from "../kept-records.ts";
import { compress, digest, join, type Piece } from "./gzip.ts";

/** All kept pieces together may take this much, and this much more for each part of the largest document. */
const [BASE_BYTES, BYTES_FOR_PART] = [8 * 2 ** 20, 3 * 2 ** 10];
/** Roughly what a piece's key and objects take. */
const OVERHEAD_BYTES = 512;

/** The record that a part shows. `source`, if it has one, is a kept object from which all of it was made. */
interface Shown {
  id: number;
  source?: object | undefined;
}

interface Part {
  id: number;
  inputs: (object | string | number)[];
  render(): string;
  /** Whether its placeholder is a JSON string, whose quotes it replaces too. */
  isJson: boolean;
}

const digests = new WeakMap<object, string>();

function digestOf(input: object | string | number): string | number {
  if (typeof input !== "object") return input;
  const source = (input as Shown).source ?? input;
  return digests.get(source) ?? (digests.set(source, digest(JSON.stringify(source))).get(source) as string);
}

/** Whether a piece starts at a record. That depends only on its id, so a new or moved talk leaves other pieces alone. */
const startsPiece = (id: number, average: number): boolean => (id * 0.6180339887498949) % 1 < 1 / average;

interface Kept {
  /** By a digest of all that each was made from, so none can be stale. */
  pieces: Map<string, Piece>;
  bytes: number;
  parts: number;
}

/** For each database, its documents by their names, from the one that was rendered longest ago. */
const stores = new WeakMap<object, Map<string, Kept>>();

function keep(store: Map<string, Kept>, name: string, document: Kept): void {
  store.delete(name);
  store.set(name, document);
  const all = [...store.values()];
  const limit = BASE_BYTES + BYTES_FOR_PART * Math.max(...all.map(({ parts }) => parts));
  let total = all.reduce((sum, { bytes }) => sum + bytes, 0);
  for (const [oldestName, oldest] of store) {
    if (total <= limit) break;
    store.delete(oldestName);
    total -= oldest.bytes;
  }
}

/** A text that is written with placeholders for its parts. A part is rendered at the end, and only if no kept piece has it. */
export class Outline {
  /** It is random, so no user's text has it. */
  readonly #marker = crypto.randomUUID();
  readonly #parts: Part[] = [];
  readonly #partsInPiece: number;

  /** It takes the average number of parts in a piece. Smaller pieces are sooner redone, and compress less well. */
  constructor(partsInPiece = 40) {
    this.#partsInPiece = partsInPiece;
  }

  /** A placeholder for a text that depends on a record, on `others`, and on what `toPieces` is told is shared. */
  text(record: Shown, render: () => string, ...others: Part["inputs"]): string {
    return this.#add({ id: record.id, inputs: [record, ...others], render, isJson: false });
  }

  /** The same for a value in something that `JSON.stringify` will write. */
  json(record: Shown, build: () => object, ...others: Part["inputs"]): string {
    const render = (): string => JSON.stringify(build());
    return this.#add({ id: record.id, inputs: [record, ...others], render, isJson: true });
  }

  #add(part: Part): string {
    return `${this.#marker}${this.#parts.push(part) - 1}${this.#marker}`;
  }

  /** The text before the first part, and then each part with the text that follows it. */
  #split(text: string): [head: string, rest: [Part, string][]] {
    const split = text.split(this.#marker);
    const partAt = (index: number): Part | undefined => this.#parts[Number(split[index])];
    const textAt = (index: number): string =>
      (split[index] as string).slice(
        partAt(index - 1)?.isJson ? 1 : 0,
        partAt(index + 1)?.isJson ? -1 : undefined,
      );
    const rest: [Part, string][] = [];
    for (let index = 1; index < split.length; index += 2)
      rest.push([partAt(index) as Part, textAt(index + 1)]);
    return [textAt(0), rest];
  }

  /** The finished text. Nothing is kept, as suits a filtered programme. */
  toText(text: string): string {
    const [head, rest] = this.#split(text);
    return head + renderAll(rest);
  }

  /**
   * The finished text, compressed. `name` tells it from other documents at this root, and `shared` is
   * whatever else any part shows, such as the conference.
   */
  toPieces(text: string, context: Context, name: string, shared: unknown): Gzipped {
    const [head, rest] = this.#split(text);
    const runs: (typeof rest)[] = [];
    for (const item of rest) {
      if (runs.length === 0 || startsPiece(item[0].id, this.#partsInPiece)) runs.push([]);
      runs.at(-1)?.push(item);
    }
    const store = stores.get(context.database) ?? new Map<string, Kept>();
    const fullName = digest(`${context.root} ${name}`);
    const before = store.get(fullName)?.pieces;
    const document: Kept = { pieces: new Map(), bytes: 0, parts: rest.length };
    function findPiece(inputs: unknown, render: () => string): Piece {
      const key = digest(JSON.stringify(inputs));
      const piece = before?.get(key) ?? compress(render());
      document.pieces.set(key, piece);
      document.bytes += piece.blocks.length + OVERHEAD_BYTES;
      return piece;
    }
    const common = digest(JSON.stringify(shared));
    const pieces = [
      findPiece(head, () => head),
      ...runs.map((run) =>
        findPiece([common, run.map(([{ inputs }, after]) => [inputs.map(digestOf), after])], () =>
          renderAll(run),
        ),
      ),
    ];
    if (isKeeping(context)) {
      stores.set(context.database, store);
      keep(store, fullName, document);
    }
    return join(pieces);
  }
}

const renderAll = (run: [Part, string][]): string =>
  run.map(([part, after]) => part.render() + after).join("");
