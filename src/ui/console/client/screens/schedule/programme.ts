import { compareRooms } from "../../../../../conference/room-order.ts";
import { clockToMinutes } from "../../../../../conference/time.ts";
import { ApiError, ifMatch, send } from "../../api.ts";
import { linkHref, listItems, type Resource, withQuery } from "../../hal.ts";
import { getSession } from "../../session.ts";
import { isSameSlot, type Mode, pickSlot, type Slot, slotOf, type Talk, withSlot } from "./slots.ts";

export interface Room {
  id: number;
  name: string;
  capacity: number | null;
  position: number | null;
}

export interface Move {
  id: number;
  mode: Mode;
  /** Where the organiser saw the talk. The move is refused if it is no longer there. */
  from: Slot;
  to: Slot;
}

const TALK_QUERY = {
  fields: "title,track,status,day,start_time,end_time,room,planned,speakers",
  zoom: "speakers",
};
const READ_TIMEOUT = 30_000;
const SAVE_ATTEMPTS = 3;

function toTalk(record: Resource): Talk {
  const { id, title, track, status, planned } = record as unknown as Talk;
  // A single talk embeds its room, while a collection gives the id.
  const room = ((record._embedded?.room as Resource | undefined)?.id ?? record.room) as number | null;
  const speakers = (record._embedded?.speakers ?? []) as unknown as Talk["speakers"];
  return {
    id,
    title,
    track,
    status,
    speakers: speakers.map(({ id, name }) => ({ id, name })),
    live: pickSlot({ ...(record as Partial<Slot>), room }),
    planned: planned ? pickSlot(planned) : null,
  };
}

/** What the server holds, as far as the editor has heard. */
export class Programme {
  readonly entryPoint: Resource;
  talks = new Map<number, Talk>();
  rooms: Room[] = [];
  timezone = "UTC";
  /** The minute of the morning until which a talk belongs to the day before. */
  dayChange = 0;
  readonly #copies = new Map<string, { tag: string; body: Resource }>();

  constructor(entryPoint: Resource) {
    this.entryPoint = entryPoint;
  }

  talkHref(id: number): string {
    return `${linkHref(this.entryPoint, "talk")}/${id}`;
  }

  /** A conditional read that stays out of the request log, which polling would flood. */
  async read(url: string, { keep = true } = {}): Promise<Resource> {
    const copy = this.#copies.get(url);
    const isOwnServer = new URL(url).origin === location.origin;
    const headers = {
      accept: "application/hal+json, application/json",
      authorization: `Bearer ${getSession()?.access_token}`,
      ...(copy && { "if-none-match": copy.tag }),
    };
    const signal = AbortSignal.timeout(READ_TIMEOUT);
    const response = isOwnServer
      ? await fetch(url, { headers, signal, cache: "no-store" }).catch(() => {
          throw new Error("The server cannot be reached");
        })
      : undefined;
    if (copy && response?.status === 304) return copy.body;
    // `send` renews an expired token, and explains any other refusal.
    if (!response?.ok) return (await send("GET", url)).body;
    const body: Resource = await response.json();
    if (keep) this.#copies.set(url, { tag: response.headers.get("etag") ?? "", body });
    return body;
  }

  async #readAll(rel: string, query: Record<string, string>): Promise<Resource[]> {
    const items: Resource[] = [];
    let url = `${withQuery(linkHref(this.entryPoint, rel), { ...query, page_size: "1000" })}&after=`;
    while (url) {
      const page = await this.read(url, { keep: !query["id[in]"] });
      items.push(...listItems(page));
      url = linkHref(page, "next");
    }
    return items;
  }

  async loadRooms(): Promise<void> {
    const rooms = (await this.#readAll("room", { fields: "name,capacity,position" })) as unknown as Room[];
    this.rooms = rooms.sort(compareRooms);
  }

  async load(): Promise<void> {
    const [conference, talks] = await Promise.all([
      this.read(linkHref(this.entryPoint, "conference")),
      this.#readAll("talk", TALK_QUERY),
    ]);
    // The rooms are read last, so that they include every room that a talk is in.
    await this.loadRooms();
    this.timezone = String(conference.timezone ?? "UTC");
    this.dayChange = clockToMinutes(String(conference.day_change ?? "00:00"));
    this.talks = new Map(talks.map(toTalk).map((talk) => [talk.id, talk]));
  }

  async loadTalks(ids: number[]): Promise<void> {
    const found = (await this.#readAll("talk", { ...TALK_QUERY, "id[in]": ids.join() })).map(toTalk);
    for (const id of ids) if (!found.some((talk) => talk.id === id)) this.talks.delete(id);
    for (const talk of found) this.talks.set(talk.id, talk);
  }

  /** Stores a move, unless the talk has been moved since it was seen. An edit of its text is no obstacle. */
  async save({ id, mode, from, to }: Move): Promise<"saved" | "overtaken"> {
    for (let attempt = 1; ; attempt++) {
      const current = await send("GET", this.talkHref(id));
      const talk = toTalk(current.body);
      this.talks.set(id, talk);
      if (!isSameSlot(slotOf(talk, mode), from)) return "overtaken";
      const changes = mode === "live" ? { ...to } : { planned: withSlot(talk, mode, to).planned };
      try {
        this.talks.set(id, toTalk((await send("PATCH", this.talkHref(id), changes, ifMatch(current))).body));
        return "saved";
      } catch (error) {
        const hasChanged = error instanceof ApiError && error.reply.status === 412;
        if (!hasChanged || attempt === SAVE_ATTEMPTS) throw error;
      }
    }
  }
}
