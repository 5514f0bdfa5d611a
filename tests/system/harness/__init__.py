"""Drives the real mcpttd with real packets. Nothing here shares code with the product.

    with System(directory, "split") as system:
        alice, bob = system.phone("alice"), system.phone("bob")
        a, b = alice.call(bob)
        a.take_floor(b)
        a.talk_to(b)
        a.hang_up()
        b.expect("BYE")

There are no threads. Whenever anybody waits, all sockets are served.

| Module  | Holds                                                           |
|---------|-----------------------------------------------------------------|
| system  | The servers and parties of one test, and the checks at its end  |
| config  | The configuration file; users and groups                        |
| server  | One mcpttd process: its log and metrics                         |
| phone   | Scripted clients                                                |
| radio, baresip | Plain SIP phones behind the IWF: scripted, and real       |
| peer    | Scripted foreign servers and SIP cores                          |
| party   | What all of those can do                                        |
| signing_on | A client's registration, settings and affiliations           |
| alias   | Functional aliases: their configuration, documents and status   |
| credentials | Digest authentication and access tokens                     |
| subscription | Both sides of a subscription                               |
| dialog  | What calls and subscriptions have in common                     |
| leg     | One party's side of a call: the dialog                          |
| pre_established | A leg that carries call after call: REFER and Connect |
| media   | The same party's speech and floor control                       |
| agent   | SIP transports and transactions                                 |
| network | Addresses, sockets, waiting, and the record of all packets      |
| urgency | The indicators of emergencies and alerts                        |
| regroup | Asking for a regroup, and reading its notices                   |
| incident | Three agencies and their temporary group                       |
| sipp    | SIPp, on the sample configurations and the manual's commands    |
| nat, namespace | A real NAT, in network namespaces                        |
| tls, program, samples | Certificates; other programs; sample documents    |
| ua, ua_process, kms | The real client, and its keys                       |
| foreign, wiretap | A scripted server for it; a tap on its media           |
| air     | Off-network clients, on a bridge that leads nowhere             |
| radio, baresip | A scripted radio, and a real softphone                   |
| sound   | Making and measuring tones                                      |
| operator, browser | The JSON API and mcpttctl; headless Chromium          |
| continuity, crowd | Checks after a crash; clients that keep a server busy |
| sip, bodies, events, sdp, rtp, floor, mcpc | Bytes to values and back     |
"""
from .peer import Core, Peer
from .phone import Call, Client, Phone
from .system import System

__all__ = ["Call", "Client", "Core", "Peer", "Phone", "System"]
