<?xml version="1.0" encoding="UTF-8"?>
<!--
  Answers a broadcast group call (TS 24.379 4.12), which the server must end when its originator
  leaves. The caller is broadcast-call.xml. docs/testing.md has the commands.
-->
<scenario name="broadcast-answer">
  <recv request="INVITE">
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>
      <ereg regexp="a=rtpmap:([0-9]+)" search_in="body" assign_to="_,payload_type"/>
      <ereg regexp="isfocus" search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="broadcast-ind.true" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="mcptt-calling-user-id[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,caller"/>
      <assignstr assign_to="expected_caller" value="[field2]"/>
      <strcmp variable="caller" variable2="expected_caller" check_it="true"/>
      <ereg regexp="mcptt-calling-group-id[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,group"/>
      <assignstr assign_to="expected_group" value="[field4]"/>
      <strcmp variable="group" variable2="expected_group" check_it="true"/>
      <!-- A listener has no floor priority (TS 24.380 14.2.3). -->
      <ereg regexp="mc_priority" search_in="body" check_it_inverse="true" assign_to="_"/>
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
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- [call_number] 1 IN IP[media_ip_type] [media_ip]
      s=-
      c=IN IP[media_ip_type] [media_ip]
      t=0 0
      m=audio [$own_speech] RTP/AVP [$payload_type]
      i=speech
      a=rtpmap:[$payload_type] AMR-WB/16000
      a=fmtp:[$payload_type] octet-align=1
      m=application [$own_control] udp MCPTT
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
