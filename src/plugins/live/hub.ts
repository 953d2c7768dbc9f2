import { type AppState, stateOf } from "../../engine/http/request-context.ts";
import { memoizeByObject } from "../../engine/schema/memo.ts";
import { readLastChange } from "../../engine/storage/index.ts";
import { Feed, HEARTBEAT, HEARTBEAT_MS, opening, type Position } from "./feed.ts";

/** Asking a local file for its last change costs one system call. Asking a server costs a round trip. */
const POLL_MS = { local: 50, remote: 500, failing: 1000 };
/** A listener is sent nothing until it has taken its last batch, so this bounds the memory that each needs. */
const BATCH_SIZE = 50;
/** How long a listener may leave a batch untaken. */
const STALL_MS = 30_000;

interface Listener extends Position {
  stream: ReadableStreamDefaultController<Uint8Array>;
  sentAt: number;
  hangUp(): void;
}

/** Serves all of a process's listeners from one timer, which runs only while there are any. */
export class Hub {
  readonly #listeners = new Set<Listener>();
  readonly #feedOf = memoizeByObject((_: AppState) => new Feed(BATCH_SIZE));
  #isRunning = false;
  #isFailing = false;

  get size(): number {
    return this.#listeners.size;
  }

  /** `hangUp` closes the connection of a listener that does not read, and so would never see its stream end. */
  listen(position: Position, hangUp: () => void): ReadableStream<Uint8Array> {
    let listener: Listener;
    return new ReadableStream({
      start: (stream) => {
        listener = { ...position, stream, hangUp, sentAt: Date.now() };
        stream.enqueue(opening(position.cursor));
        this.#listeners.add(listener);
        if (!this.#isRunning) void this.#run();
      },
      cancel: () => void this.#listeners.delete(listener),
    });
  }

  endAll(): void {
    for (const listener of this.#listeners) this.#end(listener);
  }

  #end(listener: Listener): void {
    if (!this.#listeners.delete(listener)) return;
    listener.hangUp();
    listener.stream.close();
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    // Even a pause of 0 lets other requests be answered between the batches of a large import.
    for (let pause = 0; this.#listeners.size > 0; pause = await this.#serveAll())
      await new Promise((resolve) => setTimeout(resolve, pause));
    this.#isRunning = false;
  }

  /** Gives how long to wait before the next round. */
  async #serveAll(): Promise<number> {
    let pause = POLL_MS.failing;
    for (const [app, listeners] of Map.groupBy(this.#listeners, ({ app }) => app)) {
      try {
        pause = Math.min(pause, await this.#serve(app, listeners));
        this.#isFailing = false;
      } catch (error) {
        if (await this.#moveToCurrentApp(app, listeners)) pause = 0;
        else this.#logOnce(app, error);
      }
    }
    const now = Date.now();
    for (const listener of this.#listeners) {
      const quietFor = now - listener.sentAt;
      if (quietFor >= HEARTBEAT_MS && isReading(listener)) this.#send(listener, HEARTBEAT);
      else if (quietFor >= STALL_MS) this.#end(listener);
    }
    return pause;
  }

  async #serve(app: AppState, listeners: Listener[]): Promise<number> {
    const lastChange = readLastChange(app.database, true);
    const mark = String((await lastChange).mark);
    const feed = this.#feedOf(app);
    let pause = lastChange instanceof Promise ? POLL_MS.remote : POLL_MS.local;
    for (const listener of listeners) {
      if (listener.mark === mark || !isReading(listener)) continue;
      this.#send(listener, await feed.advance(listener, mark));
      if (listener.mark !== mark) pause = 0;
    }
    return pause;
  }

  #send(listener: Listener, bytes: Uint8Array): void {
    if (bytes.length === 0 || !this.#listeners.has(listener)) return;
    listener.stream.enqueue(bytes);
    listener.sentAt = Date.now();
  }

  /** An app's queries fail once its definition has changed. Its listeners then go on with the new one. */
  async #moveToCurrentApp(app: AppState, listeners: Listener[]): Promise<boolean> {
    const current = stateOf.get((await app.options.current?.().catch(() => undefined)) ?? app);
    if (!current || current === app) return false;
    for (const listener of listeners) {
      const { api, version } = listener.apiVersion;
      const apiVersion = current.apiVersions.find(
        (candidate) => candidate.api.name === api.name && candidate.version === version,
      );
      if (apiVersion) Object.assign(listener, { app: current, apiVersion, mark: undefined });
      else this.#end(listener);
    }
    return true;
  }

  /** The streams stay open through an outage, because `EventSource` gives up for good if it is answered with an error. */
  #logOnce({ options }: AppState, error: unknown): void {
    if (this.#isFailing) return;
    this.#isFailing = true;
    options.log?.({ id: "live", method: "GET", path: "/changes", status: 500, milliseconds: 0, error });
  }
}

const isReading = ({ stream }: Listener): boolean => Number(stream.desiredSize) > 0;
