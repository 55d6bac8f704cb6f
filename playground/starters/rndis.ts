// The RNDIS codelet: the board is a USB network adapter. Drop a capture to send your
// own into its Ethernet port.
import { runRndis } from '@ixp400/codelet-rndis';

const [input = 'samples/office-lan.pcap'] = process.argv.slice(2);

const summary = await runRndis('bridge', {
  in: { 0: input },
  out: { usb: 'host.pcap' },
  usbmon: 'usb.pcap', // every USB transfer, for Wireshark
});
console.log(summary.hostAddress, summary.frames);
