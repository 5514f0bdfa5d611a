<?xml version="1.0" encoding="UTF-8"?>
<!--
  Sets up a pre-established session (TS 24.379 8.2), checks the answer, refreshes the session after
  -d milliseconds, and releases it. docs/testing.md has the commands.
-->
<scenario name="pre-established">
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
      a=ice-ufrag:sipp
      a=ice-pwd:placeholder0placeholder0
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
      a=candidate:1 1 UDP 2130706431 [media_ip] [$own_speech] typ host
      m=application [$own_control] udp MCPTT
      a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request
      a=candidate:1 1 UDP 2130706431 [media_ip] [$own_control] typ host
    ]]>
  </send>

  <recv response="100" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp="tag=([^;]+)" search_in="hdr" header="To:" assign_to="_,server_tag"/>
      <ereg regexp="sips?:[^>]*;gr=[^>]*"
            search_in="hdr" header="Contact:" check_it="true" assign_to="session"/>

      <!-- The session is no call, and takes REFERs without a subscription. -->
      <ereg regexp="isfocus"
            search_in="hdr" header="Contact:" check_it_inverse="true" assign_to="_"/>
      <ereg regexp="norefersub" search_in="hdr" header="Supported:" check_it="true" assign_to="_"/>

      <!-- The address is the server's, both streams are open, and ICE is declined. -->
      <ereg regexp="c=IN IP[46] ([0-9a-fA-F.:]+)"
            search_in="body" check_it="true" assign_to="_,address"/>
      <assignstr assign_to="own_address" value="[media_ip]"/>
      <strcmp variable="address" variable2="own_address" check_it_inverse="true"/>
      <ereg regexp="m=audio [1-9][0-9]* RTP/AVP 97"
            search_in="body" check_it="true" assign_to="speech"/>
      <ereg regexp="m=application [1-9][0-9]* udp MCPTT"
            search_in="body" check_it="true" assign_to="control"/>
      <ereg regexp="a=(ice-|candidate)" search_in="body" check_it_inverse="true" assign_to="_"/>

      <!-- There is no floor to grant yet. -->
      <ereg regexp="mc_queueing" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="mc_granted" search_in="body" check_it_inverse="true" assign_to="_"/>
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

  <pause/>

  <send retrans="500">
    <![CDATA[
      UPDATE [$session] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field6]>;tag=[$server_tag]
      Call-ID: [call_id]
      CSeq: 2 UPDATE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- [call_number] 1 IN IP[media_ip_type] [media_ip]
      s=-
      c=IN IP[media_ip_type] [media_ip]
      t=0 0
      a=ice-ufrag:sipp
      a=ice-pwd:placeholder0placeholder0
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
      a=candidate:1 1 UDP 2130706431 [media_ip] [$own_speech] typ host
      m=application [$own_control] udp MCPTT
      a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request
      a=candidate:1 1 UDP 2130706431 [media_ip] [$own_control] typ host
    ]]>
  </send>
  <recv response="200">
    <action>
      <!-- The ports stay. -->
      <ereg regexp="m=audio [0-9]+ RTP/AVP 97" search_in="body" assign_to="speech_now"/>
      <ereg regexp="m=application [0-9]+ udp MCPTT" search_in="body" assign_to="control_now"/>
      <strcmp variable="speech_now" variable2="speech" check_it="true"/>
      <strcmp variable="control_now" variable2="control" check_it="true"/>
    </action>
  </recv>

  <send retrans="500">
    <![CDATA[
      BYE [$session] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field6]>;tag=[$server_tag]
      Call-ID: [call_id]
      CSeq: 3 BYE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200"/>
</scenario>
