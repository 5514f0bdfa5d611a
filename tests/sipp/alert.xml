<?xml version="1.0" encoding="UTF-8"?>
<!--
  Raises an emergency alert with a location, and cancels it after -d milliseconds (TS 24.379 12.1).
  The members run alert-notice.xml, and the sender alert-receipt.xml. docs/testing.md has the
  commands.
-->
<scenario name="alert">
  <send retrans="500">
    <![CDATA[
      MESSAGE [field0] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field0]>
      Call-ID: [call_id]
      CSeq: 1 MESSAGE
      Accept-Contact: *;+g.3gpp.mcptt;require;explicit
      Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <mcptt-request-uri type="Normal"><mcpttURI>[field4]</mcpttURI></mcptt-request-uri>
      <alert-ind type="Normal"><mcpttBoolean>true</mcpttBoolean></alert-ind>
      <mcptt-client-id type="Normal"><mcpttString>urn:uuid:5b0f6a52-7c1e-4d39-8a64-2f9d3c1e7b80</mcpttString></mcptt-client-id>
      </mcptt-Params></mcpttinfo>
      --part
      Content-Type: application/vnd.3gpp.mcptt-location-info+xml

      <location-info xmlns="urn:3gpp:ns:mcpttLocationInfo:1.0"><Report ReportType="Emergency">
      <CurrentLocation><CurrentCoordinate>
      <longitude>623456</longitude><latitude>4895123</latitude>
      </CurrentCoordinate></CurrentLocation></Report></location-info>
      --part--
    ]]>
  </send>
  <recv response="200"/>

  <pause/>

  <send retrans="500">
    <![CDATA[
      MESSAGE [field0] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <[field1]>;tag=[pid]-[call_number]
      To: <[field0]>
      Call-ID: cancel///[call_id]
      CSeq: 2 MESSAGE
      Accept-Contact: *;+g.3gpp.mcptt;require;explicit
      Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
      P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
      P-Asserted-Identity: <[field1]>
      Content-Type: application/vnd.3gpp.mcptt-info+xml
      Content-Length: [len]

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <mcptt-request-uri type="Normal"><mcpttURI>[field4]</mcpttURI></mcptt-request-uri>
      <alert-ind type="Normal"><mcpttBoolean>false</mcpttBoolean></alert-ind>
      <mcptt-client-id type="Normal"><mcpttString>urn:uuid:5b0f6a52-7c1e-4d39-8a64-2f9d3c1e7b80</mcpttString></mcptt-client-id>
      </mcptt-Params></mcpttinfo>
    ]]>
  </send>
  <recv response="200"/>
</scenario>
