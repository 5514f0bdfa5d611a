<?xml version="1.0" encoding="UTF-8"?>
<!-- Answers caller.xml, with the same checks of the offer as that makes of the answer. -->
<scenario name="called">
  <Global variables="relay"/>

  <recv request="INVITE">
    <action>
      <ereg regexp="c=IN IP4 ([0-9.]+)" search_in="body" check_it="true" assign_to="_,address"/>
      <strcmp variable="address" variable2="relay" check_it="true"/>
      <ereg regexp="m=audio [1-9].*m=application [1-9]"
            search_in="body" check_it="true" assign_to="_"/>
    </action>
  </recv>

  <send retrans="500">
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_Record-Route:]
      [last_From:]
      [last_To:];tag=[pid]-[call_number]
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:u1@[local_ip]:[local_port]>;+g.3gpp.mcptt
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- [call_number] 1 IN IP4 [media_ip]
      s=-
      c=IN IP4 [media_ip]
      t=0 0
      m=audio [media_port] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
      m=application [control_port] udp MCPTT
      a=fmtp:MCPTT mc_queueing
    ]]>
  </send>
  <recv request="ACK"/>

  <recv request="BYE"/>
  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]>
  </send>
</scenario>
