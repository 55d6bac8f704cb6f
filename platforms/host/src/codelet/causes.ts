/** What each cause of a drop means, in a sentence for someone new to the chip. */
const CAUSES: Readonly<Record<string, string | undefined>> = {
  // The host's side.
  truncatedInCapture: 'The capture holds only the start of the frame.',
  unsupportedLinkType: 'The record is from an interface of a kind that this port cannot carry.',
  unsupportedDeviceType: 'The Linux cooked record is from a device, such as a CAN bus, that carries no Ethernet or IP.',
  unsupportedProtocol: "The record's header names a protocol that has no place in an Ethernet frame.",
  malformedLinkHeader: 'The header that the capture put before the frame does not fit the record.',
  shorterThanHeader: 'The record has fewer than the 14 bytes of an Ethernet header.',
  damagedInCapture: 'The capture marks it as received with a bad checksum or a line error.',
  linkPeerAbsent: 'Nothing was connected to the live link, or its interface was down.',
  linkPeerTooSlow: 'The other end of the live link was not reading fast enough.',
  lostOnLink: 'The impaired link lost it.',
  damagedOnLink: 'It left the board whole, and the impaired link damaged it.',
  linkDown: 'The link was down when it was sent to the board.',
  collided: 'Its sender gave up after collisions on a half-duplex link.',

  // USB.
  usbBusy: "USB is slower than Ethernet, and the device's buffers for the host were all in use.",
  usbCancelled: 'The USB transfer was cancelled, or the bus was reset.',
  rndisFiltered: "The host's packet filter does not ask for it.",
  rndisMalformed: 'It came in a malformed RNDIS message, or before the device was initialised.',
  rndisOversized: 'It is longer than the 1518 bytes that the RNDIS device carries.',
  ethernetBusy: "The bridge's buffers for the Ethernet port were all in use.",

  // Ethernet.
  receiverDisabled: "The MAC's receiver was switched off.",
  addressFiltered: "It was for neither the port's address nor a group that the port has joined.",
  pauseFrames: 'It was an 802.3x PAUSE, which the MAC obeys and does not pass on.',
  npeStopped: "The port's NPE was not running.",
  macReset: 'The MAC was reset while it was sending the frame.',
  txCancelled: 'The port was disabled before the frame was sent.',
  dot3StatsFCSErrors: 'Its checksum was wrong.',
  dot3StatsInternalMacReceiveErrors: 'It was shorter than 64 bytes.',
  RxOverrunDiscards: 'The Rx queue was full, or the port was in loopback.',
  RxLearnedEntryDiscards: 'Its destination is on the port that it came from, so it need not cross.',
  RxLargeFramesDiscards: "It was longer than the receiving port's limit.",
  RxSTPBlockedDiscards: 'The spanning tree has blocked the port.',
  RxVLANTypeFilterDiscards: 'The port does not accept frames of its kind, tagged or untagged.',
  RxVLANIdFilterDiscards: 'The receiving port is not a member of its VLAN.',
  RxInvalidSourceDiscards: 'Its source address was a group address.',
  RxBlackListDiscards: "Its source is on the firewall's black list.",
  RxWhiteListDiscards: "Its source is not on the firewall's white list.",
  RxUnderflowEntryDiscards: 'The port had no free buffer to receive it into.',
  dot3StatsLateCollisions: 'It collided after its first 64 bytes, as happens when the two ends disagree on duplex.',
  dot3StatsExcessiveCollisions: 'It collided sixteen times.',
  dot3StatsInternalMacTransmitErrors: 'Its buffers did not hold the frame that they described.',
  dot3StatsCarrierSenseErrors: 'The link was down when the board sent it.',
  TxLargeFrameDiscards: "It was longer than the sending port's limit.",
  TxVLANIdFilterDiscards: 'The sending port is not a member of its VLAN.',
  noWirelessStation: 'Its destination is not among the wireless stations.',
  notWirelessData: 'It is an 802.11 management or control frame, or it is empty.',
  wepEncrypted: 'It is encrypted with WEP.',
  wpaEncrypted: 'It is encrypted with TKIP, CCMP or GCMP, which the chip does not take off.',
  wlanMalformed: "Its body is too short for an LLC header, or an aggregate's lengths do not fit it.",
  wlanFragmentMissing: 'Not all of its 802.11 fragments came.',
  wlanFragmentRepeated: 'It is an 802.11 fragment that had already come.',
  wlanTooLong: 'Its 802.11 fragments add up to more than 11,454 bytes.',

  // ATM.
  notWholeCells: 'What came over the live link was not whole cells of 53 bytes.',
  unknownVc: 'No VC with its VPI and VCI is open on that port.',
  rxFreeUnderflow: 'Its VC had no free buffer to receive it into.',
  rxOverflow: "Its VC's Rx stream was full.",
  aal5CrcError: 'Its CRC-32 or its length was wrong, as happens when a cell is lost or damaged.',
  aal5TooLong: 'It was longer than AAL5 allows, and was cut off.',
  aal5Unfinished: 'The input ended before its last cell.',
  oamCrcError: "The OAM cell's CRC-10 was wrong.",
  atmTxOverloaded: 'Its VC already had 256 PDUs waiting to be sent.',
  atmTxCancelled: 'The run ended before its VC had sent it.',
  wrongEncapsulation: "It is in neither of RFC 2684's forms, LLC and VC multiplexing, for the gateway's mode.",
  pppOverAtm: 'It is PPP over AAL5 (RFC 2364), and the gateway ends no PPP session.',
  bridgedFcsError: 'The Ethernet FCS that the PDU carried was wrong.',
  tooManyVlanTags: 'It has more than the two VLAN tags that the router takes off.',
  ipInPppoe: 'It belongs to a PPPoE session, which only a bridge carries.',
  ipUnderMpls: 'It has MPLS labels, which only a bridge carries.',
  segmentationOffload: 'Its IP length is 0, as in a capture taken before segmentation offload.',
  tooLongToForward: 'It was longer than an Ethernet frame can be.',
  destinationOnAtm: 'Its destination is on the ATM side, where it came from.',
  notIp: 'It was neither IPv4 nor IPv6, which are all that a routed VC carries.',
  // Crypto.
  authenticationFailed: 'Its integrity check value was wrong: it has been altered, or the key is not the right one.',
  wrongCipherKey: 'It decrypts to bad padding or no sane packet, so the cipher or its key is not the right one.',
  wrongIcvLength: "Its ICV is not as long as the association's. unchecked-96: or unchecked-128: passes over one.",
  espDummy: 'It is a dummy packet, which ESP sends only to hide the pattern of the traffic.',
  congestionExperienced: 'The tunnel marked it as congested, and the inner packet cannot carry the mark (RFC 6040).',
  hiddenIp: 'It may hold IP in a form that cannot be protected, such as compressed PPP or an MPLS pseudowire.',
  unknownSpi: 'No --sa has its SPI.',
  malformedPacket: 'Its headers, lengths or padding do not fit together.',
  ipFragment: 'It is a fragment, and fragments are not put together again.',
  ipExtensionHeaders: 'Transport mode does not take IPv6 packets with extension headers; tunnel mode does.',
  tooLongToProtect: 'With its new headers, the frame would pass 65,535 bytes, or what its 802.3 length can say.',
  wlanFcsError: "The 802.11 frame's checksum was wrong.",
  // HSS.
  hdlcFcsError: 'Its frame check sequence was wrong.',
  hdlcAlignmentError: 'It was not a whole number of bytes.',
  hdlcAborted: 'Seven ones in a row cut it short.',
  hdlcTooLong: 'It was longer than --max-frame.',
  hdlcEmptyRecord: 'The record holds no byte, and HDLC cannot carry that.',
  hssNoBuffer: 'Frames came faster than they could be sent back, and the buffers ran out.',
  hssPipeStopped: 'The run ended while it was on the line.',
};

/**
 * Explains the cause of a drop.
 *
 * @param cause - As a summary's `frames.dropped` or a board's counters name it.
 * @returns A sentence, or `''` for a cause that is not the project's.
 */
export function explainCause(cause: string): string {
  return CAUSES[cause] ?? '';
}
