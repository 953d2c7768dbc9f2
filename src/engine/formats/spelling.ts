/** A name as it reads in a sentence: `order_line`, `order-line` and `orderLine` are all `order line`. */
export const toWords = (name: string): string =>
  name
    .replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (initial) => ` ${initial.toLowerCase()}`)
    .replace(/(?<=[^-_])[-_]+(?=[^-_])/g, " ");

export const toPrompt = (name: string): string => toWords(name).replace(/^./, (first) => first.toUpperCase());

/** Apigility's spelling of a name: `talk` is `Talk`, and `order_line` is `OrderLine`. */
export const toPascalCase = (name: string): string =>
  name.replace(/(?:^|[^\p{L}\p{N}]+)([\p{L}\p{N}]?)/gu, (_, first: string) => first.toUpperCase());
