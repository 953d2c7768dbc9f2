import { read, send, setSession } from "./api.ts";
import { type Content, fill, h, heading, notice, titled } from "./dom.ts";
import { formOf } from "./form.ts";
import { membersOf, type Resource, type Template, textOf } from "./hal.ts";
import { go } from "./navigation.ts";

export const templatesOf = ({ _templates = {}, _links }: Resource, rel: string): Template[] =>
  Object.values(_templates).filter(({ target }) => target === _links?.[rel]?.href);

/** Any action that takes a body: its forms, and the last reply. */
export function actionView(entry: Resource, rel: string): Content {
  const result = h("div", { role: "status" });
  const forms = templatesOf(entry, rel).map((template) =>
    formOf(template, {
      submit: template.title,
      done: ({ body }) => fill(result, h("pre", {}, JSON.stringify(body, null, 2))),
    }),
  );
  return [heading(titled(rel)), h("p", { class: "soft" }, entry._links?.[rel]?.title), forms, result];
}

export async function accountView(entry: Resource): Promise<Content> {
  const me = await read(entry._links?.me?.href ?? "");
  const [template] = templatesOf(entry, "me");
  const changed = (): void => {
    setSession(undefined);
    go("#login", notice("good", "Your password is changed. Log in with the new one."));
  };
  return [
    heading("Your account"),
    h(
      "dl",
      {},
      membersOf(me)
        .filter(([name, value]) => value !== null && name !== "id")
        .map(([name, value]) => [h("dt", {}, titled(name)), h("dd", {}, textOf(value))]),
    ),
    template && [h("h2", {}, template.title), formOf(template, { submit: "Change password", done: changed })],
  ];
}

/** With a username and password where the API has a token endpoint, and with a key or token anywhere. */
export function loginView(entry: Resource, next: string): Content {
  const endpoint = entry._links?.oauth?.href;
  const outcome = h("div");
  const field = (label: string, name: string, more: object): HTMLElement =>
    h(
      "div",
      { class: "field" },
      h("label", { for: name }, label),
      h("input", { id: name, name, required: true, ...more }),
    );
  const form = (
    fields: HTMLElement[],
    label: string,
    logIn: (values: Record<string, string>) => Promise<Parameters<typeof setSession>[0]>,
  ): HTMLElement => {
    const submit = async (event: Event): Promise<void> => {
      event.preventDefault();
      try {
        setSession(
          await logIn(
            Object.fromEntries(new FormData(event.target as HTMLFormElement)) as Record<string, string>,
          ),
        );
        go(next);
      } catch (error) {
        fill(outcome, notice("bad", (error as Error).message));
      }
    };
    return h(
      "form",
      { submit },
      h("div", { class: "members" }, fields),
      h("button", { class: "primary" }, label),
    );
  };
  const byKey = form(
    [field("API key or token", "key", { type: "password" })],
    "Use it",
    async ({ key = "" }) => {
      await send("GET", entry._links?.self?.href ?? "", undefined, { authorization: `Bearer ${key}` });
      return { access_token: key };
    },
  );
  const credentials = [
    field("Username", "username", { autocomplete: "username", autocapitalize: "none" }),
    field("Password", "password", { type: "password", autocomplete: "current-password" }),
  ];
  const byPassword =
    endpoint &&
    form(credentials, "Log in", async (values) => ({
      access_token: "",
      ...(await send("POST", endpoint, { grant_type: "password", ...values })).body,
      endpoint,
    }));
  return [
    heading("Log in"),
    h("p", { class: "soft" }, `${titled(String(entry.name))} console`),
    outcome,
    byPassword,
    byPassword ? h("details", {}, h("summary", {}, "Use a key instead"), byKey) : byKey,
  ];
}
