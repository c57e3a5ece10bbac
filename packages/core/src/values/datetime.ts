import { SqlgenError } from '../errors/errors.js';

/** A time zone: how far its clocks are ahead of UTC at an instant, both in milliseconds. */
export type Zone = (instant: number) => number;

const DAY = 86_400_000;
const moment =
  /^(\d{4,6})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?)? ?(Z|[+-]\d\d(?::?\d\d){0,2})?( BC)?$/;

function parseOffset(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = (text.match(/\d\d/g) ?? []).map(Number);
  return (text.includes('-') ? -1000 : 1000) * (hours * 3600 + minutes * 60 + seconds);
}

/** UTC is `undefined`, which costs nothing. */
export function zoneOf(name: string | undefined): Zone | undefined {
  if (name === undefined || /^(UTC|Z|[+-]00:?00)$/i.test(name)) return undefined;
  if (/^[+-](0\d|1[0-4]):?[0-5]\d$/.test(name)) return () => parseOffset(name);
  try {
    const format = new Intl.DateTimeFormat('en', { timeZone: name, timeZoneName: 'longOffset' });
    return (instant) => parseOffset(format.format(instant).split('GMT')[1] ?? '');
  } catch (cause) {
    throw new SqlgenError(
      `Unknown timezone ${JSON.stringify(name)}. Give an offset such as +02:00, or a name such as Europe/Paris.`,
      { cause },
    );
  }
}

/** The instant in an engine's text, or NaN. Text with no offset of its own is a clock in `zone`. */
export function parseInstant(text: string, zone?: Zone): number {
  const parts = moment.exec(text);
  if (!parts) return Number.NaN;
  const [, year, month, day, hours = '0', minutes = '0', seconds = '0', fraction, offset, era] = parts;
  const date = new Date(0);
  date.setUTCFullYear(era ? 1 - Number(year) : Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1 || +hours > 23 || +minutes > 59 || +seconds > 59) return Number.NaN;
  const milliseconds = fraction ? Number(fraction.padEnd(3, '0').slice(0, 3)) : 0;
  const clock = date.getTime() + ((+hours * 60 + +minutes) * 60 + +seconds) * 1000 + milliseconds;
  if (offset) return clock - parseOffset(offset);
  if (!zone) return clock;
  // Around a change of the clocks, the earlier reading wins.
  const earlier = clock - zone(clock - DAY);
  const later = clock - zone(clock + DAY);
  return earlier + zone(earlier) !== clock && later + zone(later) === clock ? later : earlier;
}

export const zeroOf = ({ kind }: { kind: string }): string => `0000-00-00${kind === 'date' ? '' : ' 00:00:00'}`;

export const isZeroDate = (value: unknown): boolean => typeof value === 'string' && value.startsWith('0000-00-00');

/** Drops the digits past `scale`, which MySQL and PostgreSQL would round, even into the next year. */
export function cutTo(scale: number, date: Date): Date {
  const unit = 10 ** (3 - scale);
  return new Date(Math.floor(date.getTime() / unit) * unit);
}

const two = (number: number) => (number < 10 ? `0${number}` : number);

/** Whole seconds have no fraction, so that on SQLite, which compares text, they equal its own timestamps. */
export function formatClock(date: Date, zone?: Zone): string {
  const clock = zone ? new Date(date.getTime() + zone(date.getTime())) : date;
  const year = String(clock.getUTCFullYear()).padStart(4, '0');
  const milliseconds = clock.getUTCMilliseconds();
  const fraction = milliseconds ? `.${String(milliseconds).padStart(3, '0')}` : '';
  const time = `${two(clock.getUTCHours())}:${two(clock.getUTCMinutes())}:${two(clock.getUTCSeconds())}`;
  return `${year}-${two(clock.getUTCMonth() + 1)}-${two(clock.getUTCDate())} ${time}${fraction}`;
}

/** A text with an offset of its own as a clock in `zone`, with all its digits. An engine would drop or refuse the offset. */
export function withoutOffset(text: string, zone?: Zone): string {
  const parts = moment.exec(text);
  const instant = parts?.[8] && !parts[9] ? parseInstant(text) : Number.NaN;
  if (Number.isNaN(instant)) return text;
  return formatClock(new Date(Math.floor(instant / 1000) * 1000), zone) + (parts?.[7] ? `.${parts[7]}` : '');
}
