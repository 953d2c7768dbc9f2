export { docsPage } from "./docs.ts";
