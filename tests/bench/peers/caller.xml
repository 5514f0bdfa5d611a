<?xml version="1.0" encoding="UTF-8"?>
<!--
  User 0 calls user 1, and hangs up after -d milliseconds. The other end is called.xml.
  The call fails unless the answer names the address in "-set relay", and a port for both streams.
-->
<scenario name="caller">
  <Global variables="relay"/>

  <send retrans="500">
    <![CDATA[
      INVITE sip:participating@bench.example SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];rport;branch=[branch]
      Max-Forwards: 70
      From: <sip:u0@bench.example>;tag=[pid]-[call_number]
      To: <sip:u1@bench.example>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:u0@[local_ip]:[local_port]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Accept-Contact: *;+g.3gpp.mcptt;require;explicit
      Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <sip:u0@bench.example>
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/sdp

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
      a=fmtp:MCPTT mc_queueing;mc_granted;mc_implicit_request

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <session-type>private</session-type>
      </mcptt-Params></mcpttinfo>
      --part
      Content-Type: application/resource-lists+xml
      Content-Disposition: recipient-list

      <resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists">
      <list><entry uri="sip:u1@bench.example"/></list>
      </resource-lists>
      --part--
    ]]>
  </send>

  <recv response="100" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp="c=IN IP4 ([0-9.]+)" search_in="body" check_it="true" assign_to="_,address"/>
      <strcmp variable="address" variable2="relay" check_it="true"/>
      <ereg regexp="m=audio [1-9].*m=application [1-9]"
            search_in="body" check_it="true" assign_to="_"/>
    </action>
  </recv>

  <send>
    <![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];rport;branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <sip:u0@bench.example>;tag=[pid]-[call_number]
      To: <sip:u1@bench.example>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
  </send>

  <pause/>

  <send retrans="500">
    <![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];rport;branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <sip:u0@bench.example>;tag=[pid]-[call_number]
      To: <sip:u1@bench.example>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 2 BYE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200"/>
</scenario>
