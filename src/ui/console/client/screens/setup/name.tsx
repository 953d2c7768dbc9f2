/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { send } from "../../api.ts";
import { Editor } from "../../components/editor.tsx";
import { Notice, useAction } from "../../components/notice.tsx";
import { ZoneInput } from "../../components/zone-input.tsx";
import { linkHref, type Resource } from "../../hal.ts";
import { findMessages, type Messages, pickMessages } from "../../messages.ts";
import { useUnsavedWarning } from "../../router.ts";

export const NameStep: FC<{ conference: Resource; onSaved(reply: Resource): void }> = ({
  conference,
  onSaved,
}) => {
  const [title, setTitle] = useState(conference.title);
  const [timezone, setTimezone] = useState<unknown>(
    conference.timezone ?? Intl.DateTimeFormat().resolvedOptions().timeZone,
  );
  const [messages, setMessages] = useState<Messages | undefined>(undefined);
  const { outcome, run } = useAction();
  useUnsavedWarning(title !== conference.title);

  function reject(faults: Messages): Child {
    setMessages(faults);
    return <Notice kind="bad">Nothing was saved. Correct the marked fields.</Notice>;
  }
  async function save(): Promise<Child> {
    if (!String(title ?? "").trim()) return reject({ title: { isEmpty: "Give the conference a name" } });
    try {
      onSaved((await send("PATCH", linkHref(conference, "self"), { title, timezone })).body);
    } catch (error) {
      const faults = findMessages(error);
      if (!faults) throw error;
      return reject(faults);
    }
  }
  function handleSubmit(event: Event): void {
    event.preventDefault();
    void run(save);
  }
  return (
    <form class="fields first-step" novalidate onSubmit={handleSubmit}>
      <div class="members">
        <Editor
          label="Name"
          required
          schema={{ type: "string", maxLength: 300, description: "As attendees should see it" }}
          value={title}
          messages={pickMessages(messages, "title")}
          onChange={setTitle}
        />
        <ZoneInput
          label="Time zone"
          required
          schema={{ description: "Where it takes place. This browser's zone is suggested" }}
          value={timezone}
          messages={pickMessages(messages, "timezone")}
          onChange={setTimezone}
        />
      </div>
      {outcome}
      <button type="submit" class="primary">
        Continue
      </button>
    </form>
  );
};
