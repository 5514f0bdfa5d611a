<?xml version="1.0" encoding="UTF-8"?>
<!--
  Sets up a pre-established session, makes a private call over it by REFER (TS 24.379 11.1.1.2.2.1),
  leaves by REFER after -d milliseconds, and releases the session. The other end is
  private-answer.xml. docs/testing.md has the commands.

  SIPp can neither read nor acknowledge Connect. So the call is an emergency call, whose answer also
  brings a re-INVITE, and -d must be less than the server's T55 times C55.

  SIPp matches a Call-ID by what follows "///", which lets a REFER be outside the dialog.
-->
<scenario name="pre-established-call">
  <nop>
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>
    </action>
  </nop>

  <send retrans="500">
    <![CDATA[
      INVITE [field6] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field6]>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Accept-Contact: *;+g.3gpp.mcptt;require;explicit
      Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- [call_number] 1 IN IP[media_ip_type] [media_ip]
      s=-
      c=IN IP[media_ip_type] [media_ip]
      t=0 0
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
      a=x-sender:[media_ip] [$own_speech] [$own_control]
      m=application [$own_control] udp MCPTT
      a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request
    ]]>
  </send>

  <recv response="100" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp="tag=([^;]+)" search_in="hdr" header="To:" assign_to="_,server_tag"/>
      <ereg regexp="sips?:[^>]*;gr=[^>]*"
            search_in="hdr" header="Contact:" check_it="true" assign_to="session"/>
    </action>
  </recv>

  <send>
    <![CDATA[
      ACK [$session] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field6]>;tag=[$server_tag]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
  </send>

  <send retrans="500">
    <![CDATA[
      REFER [$session] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]-call
      To: <[$session]>
      Call-ID: call///[call_id]
      CSeq: 1 REFER
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
      Target-Dialog: [call_id];local-tag=[pid]-[call_number];remote-tag=[$server_tag]
      Refer-Sub: false
      Supported: norefersub
      Refer-To: <cid:list@sipp.example>
      Require: multiple-refer
      Resource-Priority: mcpttp.15
      Content-ID: <list@sipp.example>
      Content-Type: application/resource-lists+xml
      Content-Length: [len]

      <resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"><list>
      <entry uri="[field3]?Answer-Mode=Auto&amp;Content-Type=application/vnd.3gpp.mcptt-info+xml&amp;body=%3Cmcpttinfo%20xmlns%3D%22urn:3gpp:ns:mcpttInfo:1.0%22%3E%3Cmcptt-Params%3E%3Csession-type%3Eprivate%3C/session-type%3E%3Cemergency-ind%20type%3D%22Normal%22%3E%3CmcpttBoolean%3Etrue%3C/mcpttBoolean%3E%3C/emergency-ind%3E%3Calert-ind%20type%3D%22Normal%22%3E%3CmcpttBoolean%3Efalse%3C/mcpttBoolean%3E%3C/alert-ind%3E%3C/mcptt-Params%3E%3C/mcpttinfo%3E"/>
      </list></resource-lists>
    ]]>
  </send>
  <recv response="200">
    <action>
      <ereg regexp="false" search_in="hdr" header="Refer-Sub:" check_it="true" assign_to="_"/>
    </action>
  </recv>

  <!-- The callee has answered. -->
  <recv request="INVITE">
    <action>
      <ereg regexp="mcpttp\.15"
            search_in="hdr" header="Resource-Priority:" check_it="true" assign_to="_"/>
    </action>
  </recv>
  <send retrans="500">
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- [call_number] 1 IN IP[media_ip_type] [media_ip]
      s=-
      c=IN IP[media_ip_type] [media_ip]
      t=0 0
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
      a=x-sender:[media_ip] [$own_speech] [$own_control]
      m=application [$own_control] udp MCPTT
      a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request
    ]]>
  </send>
  <recv request="ACK"/>

  <pause/>

  <!-- The call's identity was in Connect. The server takes the session's in its place. -->
  <send retrans="500">
    <![CDATA[
      REFER [$session] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]-leave
      To: <[$session]>
      Call-ID: leave///[call_id]
      CSeq: 1 REFER
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
      Target-Dialog: [call_id];local-tag=[pid]-[call_number];remote-tag=[$server_tag]
      Refer-Sub: false
      Supported: norefersub
      Refer-To: <[$session];method=BYE>
      Content-Length: 0
    ]]>
  </send>
  <recv response="200"/>

  <send retrans="500">
    <![CDATA[
      BYE [$session] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field6]>;tag=[$server_tag]
      Call-ID: [call_id]
      CSeq: 2 BYE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200"/>
</scenario>
