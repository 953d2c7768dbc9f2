/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { send, sendAsGuest } from "../api.ts";
import { Heading } from "../components/heading.tsx";
import { ErrorNotice } from "../components/notice.tsx";
import { linkHref, type Members, type Resource } from "../hal.ts";
import { formatName } from "../labels.ts";
import { navigate } from "../router.ts";
import { startSession, type Tokens } from "../session.ts";

interface LoginFormProps {
  submitLabel: string;
  logIn(values: Members): Promise<Tokens>;
  nextHash: string;
  children: Child;
}

export const LoginForm: FC<LoginFormProps> = ({ submitLabel, logIn, nextHash, children }) => {
  const [error, setError] = useState<unknown>(undefined);
  async function handleSubmit(event: Event): Promise<void> {
    event.preventDefault();
    try {
      startSession(await logIn(Object.fromEntries(new FormData(event.target as HTMLFormElement))));
      navigate(nextHash);
    } catch (failure) {
      setError(failure);
    }
  }
  return (
    <form onSubmit={handleSubmit}>
      <div>{error !== undefined && <ErrorNotice error={error} />}</div>
      <div class="members">{children}</div>
      <button type="submit" class="primary">
        {submitLabel}
      </button>
    </form>
  );
};

export const LoginField: FC<{ label: string; name: string; [attribute: string]: string }> = ({
  label,
  name,
  ...rest
}) => (
  <div class="field">
    <label for={name}>{label}</label>
    <input id={name} name={name} required {...rest} />
  </div>
);

async function logInWithKey(entryPoint: Resource, key: string): Promise<Tokens> {
  await send("GET", linkHref(entryPoint, "self"), undefined, { authorization: `Bearer ${key}` });
  return { access_token: key };
}

export async function logInWithPassword(endpoint: string, credentials: Members): Promise<Tokens> {
  const { body } = await sendAsGuest("POST", endpoint, { grant_type: "password", ...credentials });
  return { ...(body as unknown as Tokens), endpoint };
}

/** A key or token always works. A username and password need an API with a token endpoint. */
export function loginScreen(entryPoint: Resource, nextHash: string): Child {
  const endpoint = linkHref(entryPoint, "oauth");
  const keyForm = (
    <LoginForm
      submitLabel="Use it"
      nextHash={nextHash}
      logIn={({ key }) => logInWithKey(entryPoint, String(key))}
    >
      <LoginField label="API key or token" name="key" type="password" />
    </LoginForm>
  );
  return (
    <>
      <Heading title="Log in" />
      <p class="soft">{formatName(String(entryPoint.name))} console</p>
      {endpoint ? (
        <>
          <LoginForm
            submitLabel="Log in"
            nextHash={nextHash}
            logIn={(values) => logInWithPassword(endpoint, values)}
          >
            <LoginField label="Username" name="username" autocomplete="username" autocapitalize="none" />
            <LoginField label="Password" name="password" type="password" autocomplete="current-password" />
          </LoginForm>
          <details>
            <summary>Use a key instead</summary>
            {keyForm}
          </details>
        </>
      ) : (
        keyForm
      )}
    </>
  );
}
