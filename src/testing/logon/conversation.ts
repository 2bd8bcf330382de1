import type { Reader } from "../../bytes/reader.js";
import { Writer } from "../../bytes/writer.js";
import type { OracleError } from "../../errors.js";
import { MessageType } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import type { ServerLink } from "../listener/link.js";
import { writeEndOfCall } from "../wire/end-of-call.js";
import type { ServerLayout } from "../wire/layout.js";
import {
  agreeLayout,
  offersDrcp,
  readProtocolRequest,
  readTypeOffer,
  type TypeOffer,
  writeProtocolReply,
  writeTypeReply,
} from "./negotiation.js";
import type { AcceptLogonOptions } from "./options.js";
import { demand } from "./refusals.js";
import { type KeyValue, type LogonRequest, readLogonRequest, writePairs } from "./requests.js";

const FAST_LOGON_VERSION = 1;
const SERVER_CONVERTS_TEXT = 0x01;
/** The server's two character sets and its flags, which a thin client leaves zero. */
const CHARSET_GUESS_SIZE = 5;

export interface Warning {
  readonly errorNum: number;
  readonly message: string;
}

/** What a fast logon holds after its protocol message. */
interface Bundle {
  readonly offer: TypeOffer;
  readonly request: LogonRequest;
}

const isBundle = (input: Reader): boolean => input.bytes[input.position] === MessageType.FastLogon;

/** The server's side of negotiation, and the framing of the logon calls that follow. */
export class Conversation {
  layout!: ServerLayout;
  /** In the header of the last call. */
  sequence = 0;
  /** The client claims that it can use a pooled server. */
  offersDrcp = false;
  private readonly link: ServerLink;
  private readonly options: AcceptLogonOptions;
  /** In a fast logon, the negotiation's replies wait here for that of the call. */
  private out = new Writer();

  constructor(link: ServerLink, options: AcceptLogonOptions) {
    this.link = link;
    this.options = options;
  }

  /** Negotiates, and returns the first logon call. */
  async open(): Promise<LogonRequest> {
    const bundle = await this.receive((input) =>
      isBundle(input) ? this.readBundle(input) : void readProtocolRequest(input),
    );
    if (bundle) return this.answerBundle(bundle);
    writeProtocolReply(this.out, this.options);
    // The replies of a classic negotiation have no end marker, even where all later ones do.
    this.flush(false);
    // 23ai takes a fast logon even now, although that repeats the protocol message.
    const second = await this.receive((input) =>
      isBundle(input) ? this.readBundle(input) : readTypeOffer(input),
    );
    if ("request" in second) return this.answerBundle(second);
    this.agree(second);
    this.flush(false);
    return this.next();
  }

  async next(): Promise<LogonRequest> {
    return this.take(
      await this.receive((input) =>
        readLogonRequest(input, this.layout.fieldVersion, this.layout.bareText),
      ),
    );
  }

  answer(pairs: readonly KeyValue[], warning?: Warning, news?: (out: Writer) => void): void {
    const { out } = this;
    out.wideChunks = this.layout.wideChunks;
    writePairs(out, pairs);
    news?.(out);
    if (warning) {
      const text = Buffer.from(`${warning.message}\n`);
      out.uint8(MessageType.Warning);
      out.ub2(warning.errorNum);
      out.ub2(text.length);
      out.ub2(0); // Flags.
      out.value(text);
    }
    writeEndOfCall(out, this.layout, { callNumber: this.sequence });
    this.flush(this.layout.endOfResponse);
  }

  async refuse({ errorNum, message }: OracleError): Promise<void> {
    if (this.out.length === 0) await this.link.breakOff();
    writeEndOfCall(this.out, this.layout, { errorNum, message, callNumber: this.sequence });
    this.flush(this.layout.endOfResponse);
  }

  private async answerBundle({ offer, request }: Bundle): Promise<LogonRequest> {
    const { renegotiate } = this.options;
    if (renegotiate) this.out.uint8(MessageType.Renegotiate);
    writeProtocolReply(this.out, this.options);
    if (!renegotiate) {
      this.agree(offer);
      return this.take(request);
    }
    const marked = this.link.accept.endOfResponse;
    this.take(request);
    this.flush(marked);
    this.agree(await this.receive(readTypeOffer));
    this.flush(marked);
    return this.next();
  }

  private readBundle(input: Reader): Bundle {
    demand(this.link.accept.fastLogon, "tries a fast logon that ACCEPT did not offer");
    const [, version, flags] = input.view(4);
    demand(
      version === FAST_LOGON_VERSION && flags === SERVER_CONVERTS_TEXT,
      "sent an unknown kind of fast logon",
    );
    readProtocolRequest(input);
    input.skip(CHARSET_GUESS_SIZE);
    const fieldVersion = input.uint8();
    demand(fieldVersion === FieldVersion.V19_1Ext1, "writes its fast logon at an unknown version");
    return { offer: readTypeOffer(input), request: readLogonRequest(input, fieldVersion) };
  }

  private agree(offer: TypeOffer): void {
    this.layout = agreeLayout(offer, this.options, this.link.accept.endOfResponse);
    this.offersDrcp = offersDrcp(offer);
    this.link.input.wideChunks = this.layout.wideChunks;
    writeTypeReply(this.out, offer, this.options);
  }

  private take(request: LogonRequest): LogonRequest {
    // JDBC leaves every number at 0.
    demand(
      request.sequence === 0 || request.sequence === this.sequence + 1,
      "numbers its calls out of order",
    );
    this.sequence = request.sequence;
    this.options.onLogonRequest?.(request);
    return request;
  }

  private async receive<T>(read: (input: Reader) => T): Promise<T> {
    const result = await this.link.receive((input) => input.whole(read));
    demand(this.link.input.remaining === 0, "sent more than the message holds");
    return result;
  }

  private flush(marked: boolean): void {
    if (marked) this.out.uint8(MessageType.EndOfResponse);
    this.link.send(this.out.view(), { endOfResponse: marked });
    this.out = new Writer();
  }
}
