/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { read, send } from "../api.ts";
import { Form } from "../components/form.tsx";
import { Heading } from "../components/heading.tsx";
import { Notice, useAction } from "../components/notice.tsx";
import { Table } from "../components/table.tsx";
import { linkHref, listItems, pluginHref, type Resource, withQuery } from "../hal.ts";
import { formatValue } from "../labels.ts";
import { navigate, reload, toHash } from "../router.ts";

const formatTime = (time: unknown): string => (time ? new Date(String(time)).toLocaleString() : "");

function describeState({ state, paused, failing_since, next_attempt_at }: Resource): string {
  if (state === "gone") return "Paused: the receiver answered 410 Gone";
  if (state === "failing") return `Paused: failing since ${formatTime(failing_since)}`;
  if (paused) return "Paused";
  return state === "retrying" ? `Retrying: next try at ${formatTime(next_attempt_at)}` : "Active";
}

const SecretNotice: FC<{ secret: string; children: Child }> = ({ secret, children }) => {
  const [label, setLabel] = useState("Copy");
  // A page that is not served over HTTPS has no clipboard.
  const copy = (): Promise<void> =>
    Promise.try(() => navigator.clipboard.writeText(secret)).then(
      () => setLabel("Copied"),
      () => setLabel("Select it to copy"),
    );
  return (
    <Notice kind="good">
      {children} Give the receiver this secret, which is shown only this once.
      <p>
        <code>{secret}</code>{" "}
        <button type="button" onClick={copy}>
          {label}
        </button>
      </p>
    </Notice>
  );
};

async function listScreen(href: string): Promise<Child> {
  const page = await read(withQuery(href, { page_size: "1000" }));
  const template = page._templates?.default;
  const rows = listItems(page).map((webhook) => [
    <a href={toHash(linkHref(webhook, "self"))}>{formatValue(webhook.url)}</a>,
    formatValue(webhook.resources) || "Everything",
    describeState(webhook),
  ]);
  return (
    <>
      <Heading title="Webhooks" />
      <p class="soft">Each public change is sent to these URLs, to rebuild a site or to post to a chat.</p>
      <Table label="Webhooks" columns={["URL", "Hears of", "State"]} rows={rows} empty="No webhooks yet." />
      {template && <h2>Add a webhook</h2>}
      {template && (
        <p class="soft">It hears of everything, unless you name resources, such as talk or room.</p>
      )}
      {template && (
        <Form
          template={{ ...template, properties: template.properties.filter(({ name }) => name !== "paused") }}
          submitLabel="Add"
          onSaved={({ body }) =>
            navigate(
              toHash(linkHref(body, "self")),
              <SecretNotice secret={String(body.secret)}>Added.</SecretNotice>,
            )
          }
        />
      )}
    </>
  );
}

const Controls: FC<{ webhook: Resource; listHref: string }> = ({ webhook, listHref }) => {
  const { outcome, run } = useAction();
  const self = linkHref(webhook, "self");
  async function sendTest(): Promise<undefined> {
    const { ok, status, error } = (await send("POST", `${self}/test`)).body;
    const text = ok ? `The receiver accepted the test with ${status}.` : `The test failed. ${error}`;
    reload(<Notice kind={ok ? "good" : "bad"}>{text}</Notice>);
  }
  async function togglePause(): Promise<undefined> {
    await send("PATCH", self, { paused: !webhook.paused });
    const text = webhook.paused
      ? "Resumed. What it missed is being sent."
      : "Paused. Changes wait until you resume.";
    reload(<Notice kind="good">{text}</Notice>);
  }
  async function rotate(): Promise<undefined> {
    if (!confirm("Make a new secret? The present one keeps working for a day.")) return;
    const { secret } = (await send("POST", `${self}/secret`)).body;
    reload(<SecretNotice secret={String(secret)}>The old secret keeps working for a day.</SecretNotice>);
  }
  async function remove(): Promise<undefined> {
    if (!confirm("Delete this webhook? Changes that it has not been sent are dropped.")) return;
    await send("DELETE", self);
    navigate(toHash(listHref), <Notice kind="good">Deleted.</Notice>);
  }
  const buttons = {
    "Send a test": sendTest,
    [webhook.paused ? "Resume" : "Pause"]: togglePause,
    "New secret": rotate,
    Delete: remove,
  };
  return (
    <div>
      <div class="bar">
        {Object.entries(buttons).map(([label, act]) => (
          <button type="button" class={act === remove ? "danger" : undefined} onClick={() => run(act)}>
            {label}
          </button>
        ))}
      </div>
      {outcome}
    </div>
  );
};

async function webhookScreen(href: string, listHref: string): Promise<Child> {
  const [webhook, attempts] = await Promise.all([read(href), read(`${href}/deliveries?sort=-id`)]);
  const template = Object.values(webhook._templates ?? {}).find(({ method }) => method === "PATCH");
  const rows = listItems(attempts).map((attempt) => [
    formatTime(attempt.at),
    attempt.ok ? `Accepted with ${attempt.status}` : formatValue(attempt.error),
    attempt.type === "test" ? "Test" : formatValue(attempt.changes),
    `${attempt.duration_ms} ms`,
    formatTime(attempt.next_attempt_at),
  ]);
  return (
    <>
      <a class="back" href={toHash(listHref)}>
        ← Back to the list
      </a>
      <Heading title={`Webhook to ${URL.parse(String(webhook.url))?.host}`} />
      <p>{describeState(webhook)}</p>
      <Controls webhook={webhook} listHref={listHref} />
      {template && (
        <Form
          template={{ ...template, properties: template.properties.filter(({ name }) => name !== "paused") }}
          record={webhook}
          submitLabel="Save"
          onSaved={() => reload(<Notice kind="good">Saved.</Notice>)}
        />
      )}
      <div class="bar">
        <h2>Attempts</h2>
        <button type="button" onClick={() => reload()}>
          Refresh
        </button>
      </div>
      <Table
        label="Attempts"
        columns={["Time", "Result", "Changes", "Took", "Next try"]}
        rows={rows}
        empty="Nothing has been sent yet."
      />
    </>
  );
}

export function webhooksScreen(entryPoint: Resource, href: string): Child | Promise<Child> {
  const listHref = pluginHref(entryPoint, "webhook");
  const below = new URL(href).pathname.slice(new URL(listHref).pathname.length);
  if (below === "") return listScreen(listHref);
  return /^\/\d+$/.test(below) ? webhookScreen(listHref + below, listHref) : undefined;
}
