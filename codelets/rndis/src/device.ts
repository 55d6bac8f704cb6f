import type { Ledger } from '@ixp400/host/codelet';
import type { EthPort, Sdk, UsbSetupCallback } from '@ixp400/sdk';
import { Endpoint, findDescriptor } from './descriptors.js';
import { MAX_FRAME, RndisProtocol } from './protocol.js';

const GET_DESCRIPTOR = 0x8006;
const SET_CONFIGURATION = 0x0009;
const SEND_COMMAND = 0x2100;
const GET_RESPONSE = 0xa101;
const RESPONSE_AVAILABLE = Uint8Array.of(1, 0, 0, 0, 0, 0, 0, 0);
const MOST_RESPONSES = 8;

function answerRequests({ usb }: Sdk, protocol: RndisProtocol): UsbSetupCallback {
  const responses: Uint8Array[] = [];
  const restart = (): void => {
    protocol.halt();
    responses.length = 0;
  };
  usb.eventCallbackRegister((event) => {
    if (event === 'reset') restart();
  });
  return ({ requestType, request, value, data }) => {
    switch ((requestType << 8) | request) {
      case GET_DESCRIPTOR:
        return findDescriptor(value) ?? 'stall';
      case SET_CONFIGURATION:
        restart();
        return 'ack';
      case SEND_COMMAND: {
        const response = protocol.command(data);
        if (!response) return 'ack';
        if (responses.push(response) > MOST_RESPONSES) responses.shift();
        // Linux never fetches notifications, so one takes the place of the last.
        usb.endpointClear(Endpoint.Notification);
        const notification = usb.bufferAlloc(RESPONSE_AVAILABLE);
        if (notification) usb.bufferSubmit(Endpoint.Notification, notification);
        return 'ack';
      }
      case GET_RESPONSE:
        return responses.shift() ?? Uint8Array.of(0);
      default:
        return 'stall';
    }
  };
}

/** Makes the board an RNDIS adapter for an Ethernet port that has been started. */
export function startDevice(sdk: Sdk, port: EthPort, frames: Pick<Ledger, 'drop'>): RndisProtocol {
  const { usb, ethAcc, osal } = sdk;
  const protocol = new RndisProtocol();
  const pool = osal.poolInit({ name: 'from USB', count: 128, size: 2048 });
  usb.driverInit();
  usb.setupCallbackRegister(answerRequests(sdk, protocol));

  usb.receiveCallbackRegister((transfer) => {
    const bytes = protocol.unwrap(transfer.data.subarray(0, transfer.length));
    const frame = bytes && pool.fromBytes(bytes);
    transfer.free();
    if (frame) ethAcc.portTxFrameSubmit(port, frame);
    else frames.drop(bytes ? 'ethernetBusy' : 'rndisMalformed');
  });

  ethAcc.portRxCallbackRegister(port, (frame) => {
    const bytes = frame.toBytes();
    frame.chainFree();
    const refusal = bytes.length > MAX_FRAME ? 'rndisOversized' : protocol.wants(bytes) ? undefined : 'rndisFiltered';
    const transfer = refusal ? undefined : usb.bufferAlloc(protocol.wrap(bytes));
    if (!refusal) protocol.counts[transfer ? 'toHost' : 'noBuffer']++;
    if (transfer) usb.bufferSubmit(Endpoint.In, transfer);
    else frames.drop(refusal ?? 'usbBusy');
  });
  usb.deviceEnable(true);
  return protocol;
}
