<?xml version="1.0" encoding="UTF-8"?>
<!--
  Places a prearranged group call, and watches its conference state (TS 24.379 10.1.3) until all
  three members are in. Then it leaves, and rejoins by the session identity (10.1.1.4.5). The
  other members run group-answer.xml. docs/testing.md has the commands.

  SIPp ignores what a Call-ID has in front of ///, so one scenario can have several dialogs.
-->
<scenario name="group-rejoin">
  <nop>
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>
    </action>
  </nop>

  <!-- a=x-sender is for the checks of group-answer.xml. -->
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
      a=x-sender:[media_ip] [$own_speech] [$own_control]
      m=application [$own_control] udp MCPTT

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <session-type>prearranged</session-type>
      <mcptt-request-uri type="Normal"><mcpttURI>[field4]</mcpttURI></mcptt-request-uri>
      <mcptt-client-id type="Normal"><mcpttString>urn:uuid:5b0f6a52-7c1e-4d39-8a64-2f9d3c1e7b80</mcpttString></mcptt-client-id>
      </mcptt-Params></mcpttinfo>
      --part--
    ]]>
  </send>

  <recv response="100" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp=".*" search_in="hdr" header="To:" assign_to="remote"/>
      <ereg regexp="sip:[^>]*"
            search_in="hdr" header="Contact:" check_it="true" assign_to="session"/>
      <ereg regexp="isfocus" search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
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

  <send retrans="500">
    <![CDATA[
      SUBSCRIBE [$session] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[$session]>
      Call-ID: roster///[call_id]
      CSeq: 2 SUBSCRIBE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
      Event: conference
      Accept: application/conference-info+xml
      Expires: 4294967295
      Content-Type: application/vnd.3gpp.mcptt-info+xml
      Content-Length: [len]

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <mcptt-request-uri type="Normal"><mcpttURI>[field4]</mcpttURI></mcptt-request-uri>
      </mcptt-Params></mcpttinfo>
    ]]>
  </send>

  <recv response="200">
    <action>
      <ereg regexp=".*" search_in="hdr" header="To:" assign_to="notifier"/>
      <ereg regexp="sip:[^>]*"
            search_in="hdr" header="Contact:" check_it="true" assign_to="notifier_contact"/>
    </action>
  </recv>

  <label id="watching"/>
  <recv request="NOTIFY">
    <action>
      <ereg regexp="user-count.3&lt;" search_in="body" assign_to="complete"/>
      <ereg regexp="conference" search_in="hdr" header="Event:" check_it="true" assign_to="_"/>
      <ereg regexp="active"
            search_in="hdr" header="Subscription-State:" check_it="true" assign_to="_"/>
      <ereg regexp="conference-info[^>]* entity=.([^&quot;]+)"
            search_in="body" check_it="true" assign_to="_,conference"/>
      <assignstr assign_to="group" value="[field4]"/>
      <strcmp variable="conference" variable2="group" check_it="true"/>
      <ereg regexp="status.connected&lt;" search_in="body" check_it="true" assign_to="_"/>
    </action>
  </recv>

  <send next="all_in" test="complete">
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
  <nop next="watching"/>
  <label id="all_in"/>

  <send retrans="500">
    <![CDATA[
      SUBSCRIBE [$notifier_contact] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To:[$notifier]
      Call-ID: roster///[call_id]
      CSeq: 3 SUBSCRIBE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Event: conference
      Expires: 0
      Content-Length: 0
    ]]>
  </send>
  <recv response="200"/>
  <recv request="NOTIFY">
    <action>
      <ereg regexp="terminated"
            search_in="hdr" header="Subscription-State:" check_it="true" assign_to="_"/>
    </action>
  </recv>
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

  <send retrans="500">
    <![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To:[$remote]
      Call-ID: [call_id]
      CSeq: 4 BYE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200"/>

  <send retrans="500">
    <![CDATA[
      INVITE [$session] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[$session]>
      Call-ID: again///[call_id]
      CSeq: 5 INVITE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
      Accept-Contact: *;+g.3gpp.mcptt;require;explicit
      Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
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
      <mcptt-client-id type="Normal"><mcpttString>urn:uuid:5b0f6a52-7c1e-4d39-8a64-2f9d3c1e7b80</mcpttString></mcptt-client-id>
      </mcptt-Params></mcpttinfo>
      --part--
    ]]>
  </send>

  <recv response="100" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg regexp=".*" search_in="hdr" header="To:" assign_to="remote"/>
      <ereg regexp="sip:[^>]*"
            search_in="hdr" header="Contact:" check_it="true" assign_to="rejoined"/>
      <strcmp variable="rejoined" variable2="session" check_it="true"/>
      <ereg regexp="." search_in="hdr" header="Warning:" check_it_inverse="true" assign_to="_"/>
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
      Call-ID: again///[call_id]
      CSeq: 5 ACK
      Content-Length: 0
    ]]>
  </send>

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
