/** What a Range or Content-Range header says. NaN where it does not. */
export interface ByteRange {
  start: number;
  last: number;
  total: number;
  /** A Range header is only a wish: a server may answer it with the whole object. */
  isRequest: boolean;
}

const CONTENT_RANGE = /^(?:bytes[ =]*)?(?:(\d+)-(\d+)|\*)\/(?:(\d+)|\*)$/i;
const RANGE = /^(?:bytes[ =]*)?(\d+)-(\d+)?$/i;

/** Reads `bytes 0-99/1000` and `bytes=0-99`. A suffix range or a list of ranges has no single known start. */
export function parseByteRange(text: string): ByteRange {
  const reply = CONTENT_RANGE.exec(text);
  const exact = (digits: string | undefined): number => (Number.isSafeInteger(Number(digits)) ? Number(digits) : NaN);
  if (reply) return { start: exact(reply[1]), last: exact(reply[2]), total: exact(reply[3]), isRequest: false };
  const wish = RANGE.exec(text);
  return { start: exact(wish?.[1]), last: exact(wish?.[2]), total: NaN, isRequest: true };
}
