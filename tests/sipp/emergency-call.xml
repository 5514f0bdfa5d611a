<?xml version="1.0" encoding="UTF-8"?>
<!--
  Places an emergency call and cancels the emergency (TS 24.379 10.1.1.4.7, 11.1.1.4). The other
  party, emergency-answer.xml, then upgrades the call, cancels too, and leaves. docs/testing.md has
  the commands.

    -set peril true     an imminent peril in place of an emergency
    -set private true   a private call in place of a group call
-->
<scenario name="emergency-call">
  <Global variables="peril,private"/>

  <nop>
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>
    </action>
  </nop>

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

  <nop next="private_call" test="private"/>
  <send retrans="500" next="calling">
    <![CDATA[
      INVITE [field0] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field0]>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Accept-Contact: *;+g.3gpp.mcptt;require;explicit
      Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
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
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
      m=application [$own_control] udp MCPTT

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <session-type>prearranged</session-type>
      <mcptt-request-uri type="Normal"><mcpttURI>[field4]</mcpttURI></mcptt-request-uri>
      <[$indicator] type="Normal"><mcpttBoolean>true</mcpttBoolean></[$indicator]>[$no_alert]
      <mcptt-client-id type="Normal"><mcpttString>urn:uuid:5b0f6a52-7c1e-4d39-8a64-2f9d3c1e7b80</mcpttString></mcptt-client-id>
      </mcptt-Params></mcpttinfo>
      --part--
    ]]>
  </send>

  <label id="private_call"/>
  <send retrans="500">
    <![CDATA[
      INVITE [field0] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field0]>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Accept-Contact: *;+g.3gpp.mcptt;require;explicit
      Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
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
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
      m=application [$own_control] udp MCPTT

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <session-type>private</session-type>
      <[$indicator] type="Normal"><mcpttBoolean>true</mcpttBoolean></[$indicator]>[$no_alert]
      <mcptt-client-id type="Normal"><mcpttString>urn:uuid:5b0f6a52-7c1e-4d39-8a64-2f9d3c1e7b80</mcpttString></mcptt-client-id>
      </mcptt-Params></mcpttinfo>

      --part
      Content-Type: application/resource-lists+xml
      Content-Disposition: recipient-list

      <resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists">
      <list><entry uri="[field3]"/></list></resource-lists>
      --part--
    ]]>
  </send>

  <label id="calling"/>
  <recv response="100" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp=".*" search_in="hdr" header="To:" assign_to="remote"/>
      <ereg regexp="isfocus" search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="(emergency-ind|imminentperil-ind)[^/]*mcpttBoolean.true"
            search_in="body" check_it="true" assign_to="_,found"/>
      <strcmp variable="found" variable2="indicator" check_it="true"/>
      <ereg regexp="mcptt[pq]\.[0-9]+"
            search_in="hdr" header="Resource-Priority:" check_it="true" assign_to="priority"/>
      <strcmp variable="priority" variable2="urgent" check_it="true"/>
    </action>
  </recv>

  <send>
    <![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To:[$remote]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
  </send>

  <!-- Our cancellation -->
  <pause milliseconds="300"/>
  <send retrans="500">
    <![CDATA[
      INVITE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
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
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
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
      From: <[field1]>;tag=[pid]-[call_number]
      To:[$remote]
      Call-ID: [call_id]
      CSeq: 2 ACK
      Content-Length: 0
    ]]>
  </send>

  <!-- The other party's upgrade -->
  <recv request="INVITE">
    <action>
      <ereg regexp="(emergency-ind|imminentperil-ind)[^/]*mcpttBoolean.true"
            search_in="body" check_it="true" assign_to="_,found"/>
      <strcmp variable="found" variable2="indicator" check_it="true"/>
      <ereg regexp="mcptt[pq]\.[0-9]+"
            search_in="hdr" header="Resource-Priority:" check_it="true" assign_to="priority"/>
      <strcmp variable="priority" variable2="urgent" check_it="true"/>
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
      m=application [$own_control] udp MCPTT
    ]]>
  </send>
  <recv request="ACK"/>

  <!-- And its cancellation -->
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
      m=audio [$own_speech] RTP/AVP 97
      i=speech
      a=rtpmap:97 AMR-WB/16000
      a=fmtp:97 octet-align=1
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
