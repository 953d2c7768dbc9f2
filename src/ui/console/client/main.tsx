/** @jsxImportSource hono/jsx/dom */
import { render } from "hono/jsx/dom";
import { applyTheme } from "../../theme.ts";
import { App } from "./app.tsx";

applyTheme();
render(<App />, document.body);
