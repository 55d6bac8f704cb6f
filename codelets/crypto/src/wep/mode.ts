import { InputError, LinkType } from '@ixp400/host';
import type { CapturePlayer, Session } from '@ixp400/host/codelet';
import { FCS_BYTES } from '@ixp400/ixp4xx';
import { createSdk, type CryptoContext } from '@ixp400/sdk';
import { demonstrate, type Samples } from '../demonstration.js';
import { parseHex, readKeyFile } from '../key-file.js';
import { onChip } from '../on-chip.js';
import type { CryptoCodeletOptions } from '../options.js';
import { countingSink, Relay, type Direction, type FrameSupply, type Transform } from '../relay.js';
import { WepTransform } from './transform.js';
import { locateData, WLAN_LINK_TYPES } from './wlan.js';

const STATIONS = [1, 2, 3].flatMap((last) => [0x02, 0, 0, 0, 0, last]);
const DATA_HEADER = [0x08, 0x01, 0, 0, ...STATIONS, 0, 0, 0xaa, 0xaa, 0x03, 0, 0, 0, 0x88, 0xb5];
const ACKNOWLEDGEMENT = [0xd4, 0, 0, 0, ...STATIONS.slice(0, 6)];

function wlanSamples(): Samples {
  const frames = [40, 301, 1532].map((length) =>
    Uint8Array.from({ length }, (_, index) => DATA_HEADER.at(index) ?? index),
  );
  return { frames, bystander: Uint8Array.from(ACKNOWLEDGEMENT) };
}

function secretOf(session: Session, { wepKey, wepKeyFile }: CryptoCodeletOptions): Uint8Array {
  const secrets = wepKeyFile === undefined ? [] : readKeyFile(session, '--wep-key-file', wepKeyFile);
  if (wepKey !== undefined) secrets.push({ where: '--wep-key', text: wepKey });
  if (secrets.length === 0 && session.isDemonstration) return new Uint8Array(13).fill(0xa5);
  if (secrets.length !== 1) throw new InputError('give one key, with --wep-key HEX or --wep-key-file FILE');
  const secret = parseHex(secrets[0].text.replace(/[\s:-]/g, ''));
  if (secret?.length !== 5 && secret?.length !== 13)
    throw new InputError(`${secrets[0].where}: a WEP key is 10 or 26 hex digits`);
  return secret;
}

/** The whole records of one link type and FCS length, which the output has too. */
function supplyFrom(session: Session, player: CapturePlayer, linkType: number, fcsBytes: number): FrameSupply {
  return {
    get due() {
      return player.due;
    },
    next() {
      for (let record = player.next(); record && player.due <= session.deadline; record = player.next()) {
        const usable = record.linkType === linkType && record.fcsBytes === fcsBytes;
        if (usable && record.data.length >= record.originalLength) return record.data;
        session.frames.in++;
        session.frames.drop(usable ? 'truncatedInCapture' : 'unsupportedLinkType');
      }
      return undefined;
    },
  };
}

/** The two WEP modes. */
export async function wep(session: Session, options: CryptoCodeletOptions, direction: Direction): Promise<void> {
  const board = session.createBoard();
  session.usePorts({ in: [0], out: [0] });
  const secret = secretOf(session, options);
  const sdk = createSdk(board.osal);
  const { cryptoAcc } = sdk;
  const { engine = sdk.featureCtrl.componentCheck('aal') ? 'npe' : 'core' } = options;
  const relay = new Relay(board);
  await onChip(board, () => sdk.startCrypto({ engines: engine === 'npe' ? 'wep' : 'core' }));
  session.details.engine = engine;

  const player = session.openCapture(0, WLAN_LINK_TYPES, 'IEEE 802.11');
  const linkType = player?.reader.linkTypes.find((type) => WLAN_LINK_TYPES.includes(type)) ?? LinkType.Ieee80211;
  const fcsBytes = player?.reader.record.linkType === linkType ? player.reader.record.fcsBytes : 0;
  const createTransform = async (way: Direction): Promise<Transform> => {
    const operation = way === 'protect' ? 'encrypt-auth' : 'auth-decrypt';
    const context: CryptoContext = {
      operation,
      cipher: { algorithm: 'arc4' },
      auth: { algorithm: 'wep-crc' },
      onPerformed: relay.onPerformed,
    };
    const id = await cryptoAcc.ctxRegisterAsync(context);
    return new WepTransform(
      way,
      secret,
      (frame) => locateData(frame, linkType, fcsBytes === FCS_BYTES),
      (request) => {
        if (engine === 'core') return cryptoAcc.xScaleWepPerform(id, request);
        return cryptoAcc.npeWepPerform(id, request) === 'queued' ? 'queued' : 'failed';
      },
    );
  };

  const sink = countingSink(session, session.createCapture(0, linkType, fcsBytes));
  if (player) {
    player.onReady = relay.connect(
      supplyFrom(session, player, linkType, fcsBytes),
      await createTransform(direction),
      sink,
    );
    await session.run();
  } else {
    const transforms = { protect: await createTransform('protect'), recover: await createTransform('recover') };
    await demonstrate(session, relay, direction, transforms, wlanSamples(), { sink, authenticates: true });
  }
  sdk.stopCrypto();
}
