/** Which IP addresses are public. The ranges follow IANA's registries of special-purpose addresses. */
import { BlockList, isIP } from "node:net";

type Range = readonly [network: string, bits: number];

const SPECIAL_IPV4: readonly Range[] = [
  ["0.0.0.0", 8], // this network; Linux takes 0.0.0.0 for the local host
  ["10.0.0.0", 8], // private
  ["100.64.0.0", 10], // carrier-grade NAT
  ["127.0.0.0", 8], // loopback
  ["168.63.129.16", 32], // not in the registry, but on Azure it is the virtual machine's host
  ["169.254.0.0", 16], // link-local, where clouds serve metadata and credentials
  ["172.16.0.0", 12], // private
  ["192.0.0.0", 24], // protocol assignments
  ["192.0.2.0", 24], // documentation
  ["192.88.99.0", 24], // 6to4 relays
  ["192.168.0.0", 16], // private
  ["198.18.0.0", 15], // benchmarks
  ["198.51.100.0", 24], // documentation
  ["203.0.113.0", 24], // documentation
  ["224.0.0.0", 4], // multicast
  ["240.0.0.0", 4], // reserved, and broadcast
];

/** On a network with only IPv6, DNS gives every IPv4 host an address here. It is as public as its last 32 bits. */
const NAT64: string = "64:ff9b::";

/** Loopback, link-local, unique local, multicast, IPv4-mapped and IPv4-compatible addresses are all outside these. */
const GLOBAL_IPV6: readonly Range[] = [
  ["2000::", 3],
  [NAT64, 96],
];

const SPECIAL_IPV6: readonly Range[] = [
  ["2001::", 23], // protocol assignments, among them Teredo
  ["2001:db8::", 32], // documentation
  ["2002::", 16], // 6to4
  ["3fff::", 20], // documentation
  ...SPECIAL_IPV4.map(([network, bits]): Range => [NAT64 + network, 96 + bits]),
];

const specialIpv4: BlockList = listOf(SPECIAL_IPV4, "ipv4");
const globalIpv6: BlockList = listOf(GLOBAL_IPV6, "ipv6");
const specialIpv6: BlockList = listOf(SPECIAL_IPV6, "ipv6");

/** Anything but an address in its standard form is not public, and nor is one with a zone, such as `%eth0`. */
export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !specialIpv4.check(address, "ipv4");
  if (isIP(address) !== 6 || address.includes("%")) return false;
  return globalIpv6.check(address, "ipv6") && !specialIpv6.check(address, "ipv6");
}

function listOf(ranges: readonly Range[], family: "ipv4" | "ipv6"): BlockList {
  const list = new BlockList();
  for (const [network, bits] of ranges) list.addSubnet(network, bits, family);
  return list;
}
