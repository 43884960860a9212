import { graphql } from "../gql";
import type { InstallFragment } from "../gql/graphql";

graphql(`
  fragment Install on Installation {
    qrCode
    appleUrl
    androidUrl
    smdpAddress
    matchingId
    confirmationCodeRequired
    pin
    apn
  }
`);

/** Not every phone opens the links, so the QR code and the manual codes are always there too. */
export function Install({ installation }: { installation: InstallFragment }) {
  const { smdpAddress, matchingId, pin, apn } = installation;
  const codes = {
    "SM-DP+ address": smdpAddress,
    "Activation code": matchingId,
    PIN: pin,
    APN: apn,
  };
  return (
    <section className="card install" aria-label="Install">
      <img src={installation.qrCode} alt="QR code that installs this eSIM" />
      <p>
        Scan it with the phone that will use it.
        {installation.confirmationCodeRequired && " It will ask for a confirmation code."}
      </p>
      <div className="actions">
        <a className="button soft" href={installation.appleUrl} rel="noreferrer">
          Add to iPhone
        </a>
        <a className="button soft" href={installation.androidUrl} rel="noreferrer">
          Add to Android
        </a>
      </div>
      <details>
        <summary>Enter it by hand</summary>
        <dl className="facts">
          {Object.entries(codes).map(
            ([name, code]) =>
              code && (
                <div key={name}>
                  <dt>{name}</dt>
                  <dd>{code}</dd>
                </div>
              ),
          )}
        </dl>
      </details>
    </section>
  );
}
