/** An IPv4 or IPv6 address as a number. IPv4 takes its mapped place in IPv6, so that one list covers both spellings. */
function parseAddress(text: string): bigint | undefined {
  const host = URL.parse(`http://[${text.includes(":") ? text : `::ffff:${text}`}]`)?.hostname;
  if (!host) return undefined;
  const [head = [], tail = []] = host
    .slice(1, -1)
    .split("::")
    .map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return BigInt(`0x${groups.map((group) => group.padStart(4, "0")).join("")}`);
}

function within(...ranges: string[]): (address: bigint) => boolean {
  const parsed = ranges.map((range) => {
    const [start = "", length] = range.split("/");
    const shift = BigInt((start.includes(":") ? 128 : 32) - Number(length));
    return { shift, prefix: (parseAddress(start) as bigint) >> shift };
  });
  return (address) => parsed.some(({ shift, prefix }) => address >> shift === prefix);
}

/** All of IPv4, and IPv6's global unicast. The rest of IPv6 is local, multicast or unassigned. */
const isAssigned = within("0.0.0.0/0", "2000::/3");
const isNat64 = within("64:ff9b::/96");
const isSpecial = within(
  "0.0.0.0/8", // unspecified
  "10.0.0.0/8", // private
  "100.64.0.0/10", // carrier-grade NAT
  "127.0.0.0/8", // loopback
  "169.254.0.0/16", // link-local
  "172.16.0.0/12", // private
  "192.0.0.0/24", // protocol assignments
  "192.168.0.0/16", // private
  "198.18.0.0/15", // benchmarking
  "224.0.0.0/3", // multicast, reserved and broadcast
  "2001::/32", // Teredo, which wraps an IPv4 address
  "2002::/16", // 6to4, which does too
);

export const isAddress = (host: string): boolean => parseAddress(host) !== undefined;

/** Whether an address is on the public internet. One that cannot be read is not. */
export function isPublicAddress(text: string): boolean {
  const parsed = parseAddress(text);
  if (parsed === undefined) return false;
  // On a network with only IPv6, every IPv4 host is reached through NAT64, so the address inside decides.
  const address = isNat64(parsed) ? (0xffffn << 32n) | (parsed & 0xffff_ffffn) : parsed;
  return isAssigned(address) && !isSpecial(address);
}
