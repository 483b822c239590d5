// What Django's JavaScript catalogue puts on every page.

declare function gettext(text: string): string;
declare function ngettext(singular: string, plural: string, count: number): string;
declare function pgettext(context: string, text: string): string;
declare function npgettext(context: string, singular: string, plural: string, count: number): string;
declare function interpolate(template: string, values: unknown[]): string;
declare function interpolate(template: string, values: object, named: true): string;
