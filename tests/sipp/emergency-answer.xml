<?xml version="1.0" encoding="UTF-8"?>
<!--
  Answers the emergency call of emergency-call.xml, and is told of its cancellation. Then it
  upgrades the call, cancels that, and leaves (TS 24.379 10.1.1.4.7, 11.1.1.4). docs/testing.md has
  the commands.

    -set peril true   an imminent peril in place of an emergency
-->
<scenario name="emergency-answer">
  <Global variables="peril"/>

  <recv request="INVITE" rrs="true">
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>
      <ereg regexp="a=rtpmap:([0-9]+)" search_in="body" assign_to="_,payload_type"/>
      <ereg regexp=".*" search_in="hdr" header="From:" assign_to="remote"/>
      <ereg regexp=".*" search_in="hdr" header="To:" assign_to="local"/>
      <!-- Compared further down, once the options are read. -->
      <ereg regexp="(emergency-ind|imminentperil-ind)[^/]*mcpttBoolean.true"
            search_in="body" check_it="true" assign_to="_,found"/>
      <ereg regexp="mcptt[pq]\.[0-9]+"
            search_in="hdr" header="Resource-Priority:" check_it="true" assign_to="priority"/>
      <ereg regexp="isfocus" search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="mcptt-calling-user-id[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,caller"/>
      <assignstr assign_to="expected_caller" value="[field2]"/>
      <strcmp variable="caller" variable2="expected_caller" check_it="true"/>
    </action>
  </recv>

  <!-- What the options ask for. The priorities are the server's default values. -->
  <nop>
    <action>
      <assignstr assign_to="indicator" value="emergency-ind"/>
      <assignstr assign_to="urgent" value="mcpttp.15"/>
      <assignstr assign_to="normal" value="mcpttp.0"/>
      <assignstr assign_to="no_alert"
                 value="&lt;alert-ind type='Normal'>&lt;mcpttBoolean>false&lt;/mcpttBoolean>&lt;/alert-ind>"/>
    </action>
  </nop>
  <nop condexec="peril">
    <action>
      <assignstr assign_to="indicator" value="imminentperil-ind"/>
      <assignstr assign_to="urgent" value="mcpttp.8"/>
      <assignstr assign_to="no_alert" value=""/>
    </action>
  </nop>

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
  <recv request="ACK">
    <action>
      <strcmp variable="found" variable2="indicator" check_it="true"/>
      <strcmp variable="priority" variable2="urgent" check_it="true"/>
    </action>
  </recv>

  <!-- The caller's cancellation -->
  <recv request="INVITE">
    <action>
      <ereg regexp="(emergency-ind|imminentperil-ind)[^/]*mcpttBoolean.false"
            search_in="body" check_it="true" assign_to="_,found"/>
      <strcmp variable="found" variable2="indicator" check_it="true"/>
      <ereg regexp="mcptt[pq]\.[0-9]+"
            search_in="hdr" header="Resource-Priority:" check_it="true" assign_to="priority"/>
      <strcmp variable="priority" variable2="normal" check_it="true"/>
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
      m=audio [$own_speech] RTP/AVP [$payload_type]
      i=speech
      a=rtpmap:[$payload_type] AMR-WB/16000
      a=fmtp:[$payload_type] octet-align=1
      m=application [$own_control] udp MCPTT
    ]]>
  </send>
  <recv request="ACK"/>

  <!-- Our upgrade -->
  <pause milliseconds="300"/>
  <send retrans="500">
    <![CDATA[
      INVITE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From:[$local];tag=[pid]-[call_number]
      To:[$remote]
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Resource-Priority: [$urgent]
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/sdp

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

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <[$indicator] type="Normal"><mcpttBoolean>true</mcpttBoolean></[$indicator]>[$no_alert]
      </mcptt-Params></mcpttinfo>
      --part--
    ]]>
  </send>
  <recv response="100" optional="true"/>
  <recv response="200"/>
  <send>
    <![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From:[$local];tag=[pid]-[call_number]
      To:[$remote]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
  </send>

  <!-- And its cancellation -->
  <pause milliseconds="300"/>
  <send retrans="500">
    <![CDATA[
      INVITE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From:[$local];tag=[pid]-[call_number]
      To:[$remote]
      Call-ID: [call_id]
      CSeq: 2 INVITE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Resource-Priority: [$normal]
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/sdp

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

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <[$indicator] type="Normal"><mcpttBoolean>false</mcpttBoolean></[$indicator]>
      </mcptt-Params></mcpttinfo>
      --part--
    ]]>
  </send>
  <recv response="100" optional="true"/>
  <recv response="200"/>
  <send>
    <![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From:[$local];tag=[pid]-[call_number]
      To:[$remote]
      Call-ID: [call_id]
      CSeq: 2 ACK
      Content-Length: 0
    ]]>
  </send>

  <pause milliseconds="300"/>

  <send retrans="500">
    <![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From:[$local];tag=[pid]-[call_number]
      To:[$remote]
      Call-ID: [call_id]
      CSeq: 3 BYE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200"/>
</scenario>
