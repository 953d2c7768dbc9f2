import { ApiError } from "../../api.ts";
import { describeError } from "../../messages.ts";
import { type Board, buildBoard } from "./board.ts";
import type { Move, Programme } from "./programme.ts";
import { isSameSlot, type Mode, type Slot, slotOf, type Talk, toSpan, withSlot } from "./slots.ts";
import { type News, Watcher } from "./watch.ts";
import { count, describeClashes, describeSlot } from "./words.ts";

const POLL_INTERVAL = 1000;
const RETRY_INTERVAL = 5000;

/** The programme with the moves that are being saved, and what the organiser is told about them. */
export class Editor extends EventTarget {
  readonly programme: Programme;
  mode: Mode = "plan";
  board: Board;
  /** What happened last. */
  message = "";
  /** Why the last move was put back. */
  failure = "";
  /** Why other people's changes could not be read. */
  syncFailure = "";
  /** The talks that someone else moved last. */
  movedByOthers = new Set<number>();
  readonly pending: Move[] = [];
  readonly done: Move[] = [];
  readonly #watcher: Watcher;
  #queue: Promise<unknown> = Promise.resolve();
  /** Settles once the newest move is in `done`, or was put back. */
  #lastMove: Promise<void> | undefined;

  constructor(programme: Programme) {
    super();
    this.programme = programme;
    this.#watcher = new Watcher(programme);
    this.board = buildBoard([], this.mode, 0);
  }

  /** A talk as it is shown, which is ahead of the server while a move is being saved. */
  findTalk(id: number): Talk | undefined {
    const stored = this.programme.talks.get(id);
    const moves = this.pending.filter((move) => move.id === id);
    return stored && moves.reduce((talk, { mode, to }) => withSlot(talk, mode, to), stored);
  }

  update(): void {
    const talks = [...this.programme.talks.keys()].flatMap((id) => this.findTalk(id) ?? []);
    this.board = buildBoard(talks, this.mode, this.programme.dayChange);
    this.dispatchEvent(new Event("change"));
  }

  setMode(mode: Mode): void {
    this.mode = mode;
    this.message = "";
    this.update();
  }

  /** Runs reads and writes one at a time, so that an older reply never replaces a newer one. */
  inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(task);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  #describePlace(talk: Talk, mode: Mode): string {
    return describeSlot(slotOf(talk, mode), this.programme.rooms);
  }

  /** Shows a move at once and then saves it. Gives the talk as it was stored, or nothing if it was put back. */
  async #apply(move: Move): Promise<Talk | undefined> {
    const title = `“${this.findTalk(move.id)?.title ?? "The talk"}”`;
    this.pending.push(move);
    this.failure = "";
    this.update();
    return this.inTurn(async () => {
      try {
        const result = await this.programme.save(move);
        const talk = this.programme.talks.get(move.id) as Talk;
        if (result === "saved") return talk;
        const place = this.#describePlace(talk, move.mode);
        this.failure = `Your move of ${title} was not saved, because someone else moved it first. It is now: ${place}.`;
      } catch (error) {
        const isGone = error instanceof ApiError && error.reply.status === 404;
        if (isGone) this.programme.talks.delete(move.id);
        this.failure = isGone
          ? `Someone else has deleted ${title}.`
          : `${title} was put back. ${describeError(error)}`;
      } finally {
        this.pending.shift();
      }
      this.message = "";
      return undefined;
    });
  }

  #report(prefix: string, talk: Talk, mode: Mode): void {
    const span = toSpan(slotOf(talk, mode), this.programme.dayChange);
    const clashes = span && mode === this.mode ? this.board.bookings.findClashes({ talk, span }) : [];
    const where = mode === "live" ? "in public" : "in the plan";
    this.message = `${prefix} ${where}: “${talk.title}”, ${this.#describePlace(talk, mode)}. ${describeClashes(clashes)}`;
    if (mode === "live" && talk.planned)
      this.message += ` The next release changes that to: ${this.#describePlace(talk, "plan")}.`;
  }

  move(id: number, from: Slot, to: Slot): void {
    if (!isSameSlot(from, to)) this.#lastMove = this.#move(id, from, to);
  }

  async #move(id: number, from: Slot, to: Slot): Promise<void> {
    const { mode } = this;
    const talk = await this.#apply({ id, mode, from, to });
    if (talk) {
      // The server moves a time that the clocks skip, so the stored slot is the one to undo.
      this.done.push({ id, mode, from, to: slotOf(talk, mode) });
      this.#report("Saved", talk, mode);
      if (!isSameSlot(slotOf(talk, mode), to)) this.message += " The clocks skip the time that you chose.";
    }
    this.update();
  }

  async undo(): Promise<void> {
    await this.#lastMove;
    const last = this.done.pop();
    if (!last) return;
    const talk = await this.#apply({ ...last, from: last.to, to: last.from });
    const current = this.programme.talks.get(last.id);
    if (talk) this.#report("Undone", talk, last.mode);
    else if (current && isSameSlot(slotOf(current, last.mode), last.to)) this.done.push(last);
    this.update();
  }

  async #catchUp(news: News): Promise<void> {
    const { programme, mode } = this;
    const snapshot = (): string =>
      JSON.stringify([
        [...programme.talks.values()],
        programme.rooms,
        programme.dayChange,
        programme.timezone,
      ]);
    const [before, oldTalks] = [snapshot(), new Map(programme.talks)];
    await (news === "anything" ? programme.load() : programme.loadTalks(news));
    if (snapshot() === before) return;
    const moved = [...programme.talks.values()].filter((talk) => {
      const old = oldTalks.get(talk.id);
      return old && !isSameSlot(slotOf(old, mode), slotOf(talk, mode));
    });
    const [first] = moved;
    if (first) {
      const what = moved[1]
        ? count(moved.length, "talk")
        : `“${first.title}”: ${this.#describePlace(first, mode)}`;
      this.message = `Someone else moved ${what}.`;
      this.movedByOthers = new Set(moved.map(({ id }) => id));
    }
    this.update();
  }

  /** Reads what has changed on the server, which at first is everything. */
  sync(): Promise<void> {
    return this.#watcher.poll((news) => this.inTurn(() => this.#catchUp(news)));
  }

  /** Follows other people's changes while the tab is in view, until the signal aborts. */
  async watch(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await new Promise((resolve) => setTimeout(resolve, this.syncFailure ? RETRY_INTERVAL : POLL_INTERVAL));
      if (document.hidden || signal.aborted) continue;
      const failure = await this.sync().then(() => "", describeError);
      if (failure === this.syncFailure) continue;
      this.syncFailure = failure;
      this.update();
    }
  }
}
