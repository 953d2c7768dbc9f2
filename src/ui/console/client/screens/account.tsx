/** @jsxImportSource hono/jsx/dom */
import { read } from "../api.ts";
import { Form } from "../components/form.tsx";
import { Heading } from "../components/heading.tsx";
import { MemberList } from "../components/member-list.tsx";
import { Notice } from "../components/notice.tsx";
import { findTemplates, linkHref, listMembers } from "../hal.ts";
import { navigate, type Screen } from "../router.ts";
import { setSession } from "../session.ts";

function handlePasswordChanged(): void {
  setSession(undefined);
  navigate("#login", <Notice kind="good">Your password is changed. Log in with the new one.</Notice>);
}

export const accountScreen: Screen = async (entryPoint) => {
  const account = await read(linkHref(entryPoint, "me"));
  const [template] = findTemplates(entryPoint, "me");
  return (
    <>
      <Heading title="Your account" />
      <MemberList members={listMembers(account).filter(([name]) => name !== "id")} />
      {template && (
        <>
          <h2>{template.title}</h2>
          <Form template={template} submitLabel="Change password" onSaved={handlePasswordChanged} />
        </>
      )}
    </>
  );
};
