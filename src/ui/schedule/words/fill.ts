/** A text for each of a language's plural categories. Only `other` is required. */
export type Plural = Partial<Record<Intl.LDMLPluralRule, string>> & { other: string };

/** Replaces each `{name}` in a text with its value. */
export const fill = (text: string, values: Record<string, string | number>): string =>
  text.replace(/\{(\w+)\}/g, (placeholder, name: string) => String(values[name] ?? placeholder));

/** The form that suits a count, with `{count}` filled in. */
export const plural = (locale: string, forms: Plural, count: number): string =>
  fill(forms[new Intl.PluralRules(locale).select(count)] ?? forms.other, {
    count: count.toLocaleString(locale),
  });
