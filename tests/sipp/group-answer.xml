<?xml version="1.0" encoding="UTF-8"?>
<!--
  Answers a prearranged group call (TS 24.379 10.1.1) as one member, after checking the invitation,
  and leaves. The caller is group-call.xml or constituent-call.xml. docs/testing.md has the commands.

    -d 2000          answer after so many milliseconds, and not at once
    -set stay 4000   leave after so many milliseconds, and not after 2000

  The checks compare the server's address with the clients', so on one machine give SIPp another:
  -mi 127.0.0.2. a=x-sender tells the far end what was sent, since a server keeps such a line.
-->
<scenario name="group-answer">
  <Global variables="stay"/>

  <recv request="INVITE" rrs="true">
    <action>
      <!-- Our two media ports. SIPp gives them only on a later line that says audio. -->
      <assignstr assign_to="ports" value="ports\x0aaudio [media_port] [media_port+2]"/>
      <ereg regexp="([0-9]+) ([0-9]+)"
            search_in="var" variable="ports" assign_to="_,own_speech,own_control"/>

      <!-- Needed later, so taken first: a failed check skips the actions after it. -->
      <ereg regexp="a=rtpmap:([0-9]+)" search_in="body" assign_to="_,payload_type"/>
      <ereg regexp=".*" search_in="hdr" header="From:" assign_to="remote"/>
      <ereg regexp=".*" search_in="hdr" header="To:" assign_to="local"/>

      <!-- The invitation comes from the focus of an MCPTT session. -->
      <ereg regexp="isfocus" search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="g\.3gpp\.mcptt"
            search_in="hdr" header="Contact:" check_it="true" assign_to="_"/>
      <ereg regexp="Accept-Contact:[^[:cntrl:]]*g\.3gpp\.mcptt"
            search_in="msg" check_it="true" assign_to="_"/>
      <ereg regexp="sips?:|tel:"
            search_in="hdr" header="P-Asserted-Identity:" check_it="true" assign_to="_"/>

      <!-- mcptt-info says what kind of call it is, and whose. -->
      <ereg regexp="session-type.prearranged&lt;" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="mcptt-calling-user-id[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,caller"/>
      <assignstr assign_to="expected_caller" value="[field2]"/>
      <strcmp variable="caller" variable2="expected_caller" check_it="true"/>
      <ereg regexp="mcptt-calling-group-id[^/]*mcpttURI.([^&lt;]+)"
            search_in="body" check_it="true" assign_to="_,group"/>
      <assignstr assign_to="expected_group" value="[field4]"/>
      <strcmp variable="group" variable2="expected_group" check_it="true"/>

      <!-- One speech section and one control section, whatever else the caller offered. -->
      <ereg regexp="m=audio.*m=audio" search_in="body" check_it_inverse="true" assign_to="_"/>
      <ereg regexp="m=application.*m=application"
            search_in="body" check_it_inverse="true" assign_to="_"/>
      <ereg regexp="m=video" search_in="body" check_it_inverse="true" assign_to="_"/>

      <!-- The address and the port are the server's, not those of the caller. -->
      <ereg regexp="x-sender:([^ ]+) ([0-9]+) ([0-9]+)"
            search_in="body" check_it="true" assign_to="_,sender_address,sender_speech,sender_control"/>
      <ereg regexp="c=IN IP[46] ([0-9a-fA-F.:]+)"
            search_in="body" check_it="true" assign_to="_,address"/>
      <ereg regexp="m=audio ([1-9][0-9]*) RTP/AVP"
            search_in="body" check_it="true" assign_to="_,speech"/>
      <strcmp variable="address" variable2="sender_address" check_it_inverse="true"/>
      <strcmp variable="speech" variable2="sender_speech" check_it_inverse="true"/>

      <!-- The rest of the speech section is kept. -->
      <ereg regexp="i=speech" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=rtpmap:[0-9]+ AMR-WB/16000" search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="a=fmtp:[0-9]+ octet-align=1" search_in="body" check_it="true" assign_to="_"/>

      <!-- A member is offered its own priority, and not the caller's request (TS 24.380 14.2). -->
      <ereg regexp="m=application ([1-9][0-9]*) udp MCPTT"
            search_in="body" check_it="true" assign_to="_,control"/>
      <strcmp variable="control" variable2="sender_control" check_it_inverse="true"/>
      <ereg regexp="a=fmtp:MCPTT [^[:space:]]*mc_priority=[1-9]"
            search_in="body" check_it="true" assign_to="_"/>
      <ereg regexp="mc_implicit_request" search_in="body" check_it_inverse="true" assign_to="_"/>
    </action>
  </recv>

  <send>
    <![CDATA[
      SIP/2.0 100 Trying
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]>
  </send>
  <pause/>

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
      a=x-sender:[media_ip] [$own_speech] [$own_control]
      m=application [$own_control] udp MCPTT
    ]]>
  </send>
  <recv request="ACK"/>

  <nop condexec="stay" condexec_inverse="true">
    <action>
      <assignstr assign_to="stay" value="2000"/>
    </action>
  </nop>
  <nop>
    <action>
      <todouble assign_to="milliseconds" variable="stay"/>
    </action>
  </nop>
  <pause variable="milliseconds"/>

  <send retrans="500">
    <![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From:[$local];tag=[pid]-[call_number]
      To:[$remote]
      Call-ID: [call_id]
      CSeq: 1 BYE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200"/>
</scenario>
