/** @jsxImportSource hono/jsx/dom */
import { type FC, useState } from "hono/jsx/dom";
import { ApiError, send } from "../../api.ts";

/** Each kind of request, as its method and whether it is about one record. */
const REQUESTS = {
  "Create (POST)": ["POST", false],
  "List (GET)": ["GET", false],
  "Read one (GET)": ["GET", true],
  "Change one (PATCH)": ["PATCH", true],
  "Replace one (PUT)": ["PUT", true],
  "Delete one (DELETE)": ["DELETE", true],
} as const;
type Kind = keyof typeof REQUESTS;

interface Outcome {
  summary: string;
  body?: { id?: unknown };
}

async function perform(
  method: string,
  url: string,
  body: string | undefined,
  isGuest: boolean,
): Promise<Outcome> {
  const accept = "application/hal+json, */*;q=0.5";
  // The text is sent as it was typed, so that the server's own complaint about it can be seen.
  const blob = body === undefined ? undefined : new Blob([body], { type: "application/json" });
  const summarise = (status: number): string => `${method} ${new URL(url).pathname} → ${status}`;
  if (isGuest) {
    const response = await fetch(url, {
      method,
      body: blob,
      headers: { accept },
      credentials: "omit",
      cache: "no-store",
    });
    return { summary: summarise(response.status), body: await response.json().catch(() => undefined) };
  }
  const reply = await send(method, url, blob, { accept }).catch((error: unknown) => {
    if (error instanceof ApiError) return error.reply;
    throw error;
  });
  return { summary: summarise(reply.status), body: reply.blob ? undefined : (reply.body as Outcome["body"]) };
}

const typedIn = (event: Event): string => (event.target as HTMLInputElement).value;

/** Sends real requests to the collection at `href`. The body follows `example` until it is edited. */
export const Trial: FC<{ href: string; example: string }> = ({ href, example }) => {
  const [kind, setKind] = useState<Kind>("Create (POST)");
  const [id, setId] = useState("");
  const [edited, setEdited] = useState<string | undefined>(undefined);
  const [isGuest, setGuest] = useState(false);
  const [outcome, setOutcome] = useState<Outcome>({ summary: "" });
  const [method, isAboutOne] = REQUESTS[kind];
  const hasBody = method.startsWith("P");

  async function submit(): Promise<void> {
    // With no id, the request would be about the whole collection.
    if (isAboutOne && /^\.*$/.test(id.trim())) return setOutcome({ summary: "Give the record's id." });
    if (method === "DELETE" && !confirm(`Delete the record ${id}?`)) return;
    const url = isAboutOne ? `${href}/${encodeURIComponent(id.trim())}` : href;
    const next = await perform(method, url, hasBody ? (edited ?? example) : undefined, isGuest).catch(
      (error: Error): Outcome => ({ summary: error.message }),
    );
    if (method === "POST" && next.body?.id !== undefined) setId(String(next.body.id));
    setOutcome(next);
  }

  return (
    <details class="trial">
      <summary>Try it</summary>
      <p class="hint">This is sent to the service as it was last saved, and changes its real records.</p>
      <label>
        Request
        <select onInput={(event) => setKind(typedIn(event) as Kind)}>
          {Object.keys(REQUESTS).map((name) => (
            <option selected={name === kind}>{name}</option>
          ))}
        </select>
      </label>
      <label>
        Send as
        <select onInput={(event) => setGuest(typedIn(event) === "A guest")}>
          <option selected={!isGuest}>Yourself</option>
          <option selected={isGuest}>A guest</option>
        </select>
      </label>
      <label hidden={!isAboutOne}>
        Record's id
        <input type="text" value={id} onInput={(event) => setId(typedIn(event))} />
      </label>
      <label hidden={!hasBody}>
        Body
        <textarea
          rows={8}
          spellcheck={false}
          value={edited ?? example}
          onInput={(event) => setEdited(typedIn(event))}
        />
      </label>
      <button type="button" onClick={submit}>
        Send
      </button>
      <p role="status">{outcome.summary}</p>
      {outcome.body && <pre>{JSON.stringify(outcome.body, null, 2)}</pre>}
    </details>
  );
};
