/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { read, send } from "../api.ts";
import { CopyField } from "../components/copy-field.tsx";
import { Form } from "../components/form.tsx";
import { Heading } from "../components/heading.tsx";
import { ErrorNotice, Notice, SavedNotice, useAction } from "../components/notice.tsx";
import { Table } from "../components/table.tsx";
import { linkHref, listItems, pluginHref, type Resource, type Template, withQuery } from "../hal.ts";
import { useLoad } from "../hooks.ts";
import { formatName } from "../labels.ts";
import { reload, toHash } from "../router.ts";

const formatExpiry = ({ expires_at }: Resource): string =>
  new Date(String(expires_at)).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

const hasExpired = ({ expires_at }: Resource): boolean => Date.parse(String(expires_at)) <= Date.now();

const revoke = (invitation: Resource): Promise<unknown> => send("DELETE", linkHref(invitation, "self"));

const LinkNotice: FC<{ invitation: Resource }> = ({ invitation }) => (
  <SavedNotice record={invitation}>
    <p>{`Send this link to ${invitation.name ?? "your colleague"}. It works once, until ${formatExpiry(invitation)}, and is not shown again.`}</p>
    <CopyField label="Invitation link" text={String(invitation.secret_url)} />
  </SavedNotice>
);

/** On a speaker's record, for someone who may invite. A new link replaces that speaker's earlier ones. */
const SpeakerInvitation: FC<{ href: string; speaker: Resource }> = ({ href, speaker }) => {
  const { outcome, run } = useAction();
  const [changes, setChanges] = useState(0);
  const loadOpen = async (): Promise<Resource[]> =>
    listItems(await read(withQuery(href, { speaker_id: String(speaker.id) })));
  const { value, error } = useLoad(loadOpen, [changes]);
  const open = value?.findLast((invitation) => !hasExpired(invitation));
  const replaceWith = (action: () => Promise<Child>): Promise<void> =>
    run(async () => {
      await Promise.all((await loadOpen()).map(revoke));
      return action().finally(() => setChanges((count) => count + 1));
    });
  async function invite(): Promise<Child> {
    const { body } = await send("POST", href, {
      name: speaker.name,
      role: "speaker",
      speaker_id: speaker.id,
    });
    return <LinkNotice invitation={body} />;
  }
  return (
    <section>
      <h2>Invitation</h2>
      <div>{error !== undefined && <ErrorNotice error={error} />}</div>
      <p class="soft">
        {open
          ? `A link is open until ${formatExpiry(open)}. A new one replaces it.`
          : "With an account, they can edit their own profile, and the text and slides of their talks."}
      </p>
      <div class="bar">
        <button type="button" onClick={() => replaceWith(invite)}>
          {open ? "Make a new link" : "Invite this speaker"}
        </button>
        {open && (
          <button
            type="button"
            onClick={() => replaceWith(async () => <Notice kind="good">Revoked.</Notice>)}
          >
            Revoke
          </button>
        )}
      </div>
      {outcome}
    </section>
  );
};

/** Nothing, unless the record is a speaker whom the caller may invite. */
export function renderSpeakerInvitation(entryPoint: Resource, record: Resource): Child {
  const href = pluginHref(entryPoint, "invitation");
  const isSpeaker = linkHref(record, "self") === `${linkHref(entryPoint, "speaker")}/${record.id}`;
  // Only the conference links its speakers to accounts, and another API's may have the same name.
  const isConference = entryPoint._links?.["schedule-ics"] !== undefined;
  return href && isSpeaker && isConference ? <SpeakerInvitation href={href} speaker={record} /> : undefined;
}

/** The form without what a colleague does not need. A role that needs a record, such as `speaker_id`, is left out too. */
function toColleagueTemplate(template: Template): Template {
  const members = template.schema?.properties ?? {};
  const roles = members.role?.enum?.filter((role) => !(`${role}_id` in members)) ?? [];
  // The first role is the administrator's, which should never be given by oversight.
  const role = { ...members.role, enum: roles, default: roles[1] };
  return {
    ...template,
    properties: template.properties.filter(({ name }) => name === "name" || name === "role"),
    schema: { ...template.schema, properties: { ...members, role } },
  };
}

const OpenInvitations: FC<{ invitations: Resource[] }> = ({ invitations }) => {
  const { outcome, run } = useAction();
  const rows = invitations.map((invitation) => {
    const name = String(invitation.name ?? `Invitation ${invitation.id}`);
    async function handleRevoke(): Promise<undefined> {
      await revoke(invitation);
      reload(<Notice kind="good">Revoked. Its link no longer works.</Notice>);
    }
    return [
      name,
      formatName(String(invitation.role)),
      String(invitation.invited_by),
      hasExpired(invitation) ? "Expired" : formatExpiry(invitation),
      <button type="button" aria-label={`Revoke ${name}`} onClick={() => run(handleRevoke)}>
        Revoke
      </button>,
    ];
  });
  return (
    <div class="invitations">
      <h2>Not used yet</h2>
      {outcome}
      <Table
        label="Invitations"
        columns={["For", "Role", "Invited by", "Works until", { header: <span class="unseen">Action</span> }]}
        rows={rows}
        empty="No invitation is waiting."
      />
    </div>
  );
};

export async function invitationsScreen(entryPoint: Resource, href: string): Promise<Child> {
  const page = await read(href.replace(/\/\d+$/, ""));
  const { user, speaker, "schedule-ics": isConference } = entryPoint._links ?? {};
  // Whoever may manage users may invite to any role.
  const template = user && page._templates?.default;
  const next = linkHref(page, "next");
  return (
    <>
      <Heading title="Invitations" />
      <p class="soft lead">
        An invitation is a link that works once. Whoever opens it chooses their own username and password.{" "}
        {speaker && isConference && (
          <>
            Invite a speaker from <a href={toHash(speaker.href)}>that speaker's record</a>.
          </>
        )}
      </p>
      {template && <h2>Invite a colleague</h2>}
      {template && (
        <Form
          template={toColleagueTemplate(template)}
          submitLabel="Make a link"
          onSaved={({ body }) => reload(<LinkNotice invitation={body} />)}
        />
      )}
      <OpenInvitations invitations={listItems(page)} />
      {next && <a href={toHash(next)}>More invitations</a>}
    </>
  );
}
