<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE ead PUBLIC "+//ISBN 1-931666-00-8//DTD ead.dtd (Encoded Archival Description (EAD) Version 2002)//EN" "ead.dtd" [
  <!ENTITY society "Tarnwick Historical Society">
]>
<!-- An invented finding aid. -->
<ead>
  <eadheader>
    <eadid>MS-40</eadid>
    <filedesc><titlestmt><titleproper>Guide to the Tarnwick Ferry Company records</titleproper></titlestmt></filedesc>
  </eadheader>
  <archdesc level="collection">
    <did>
      <unitid>MS 40</unitid>
      <origination label="Creator"><corpname source="local">Tarnwick Ferry Company</corpname></origination>
      <unittitle>Tarnwick Ferry Company records, <unitdate normal="1871/1938">1871-1938</unitdate></unittitle>
      <physdesc><extent>ca. 1,200 items</extent><extent>3 boxes</extent></physdesc>
      <abstract>Minutes, logs and photographs of a river ferry.</abstract>
      <langmaterial>In <language langcode="eng">English</language>, with some <language langcode="fre">French</language>.</langmaterial>
      <repository><corpname>&society;</corpname></repository>
      <physloc>Stack 4</physloc>
    </did>
    <bioghist>
      <head>Company History</head>
      <p>Ren&eacute; Aubrac began the crossing with one rowing boat.</p>
      <chronlist>
        <chronitem><date>1871</date><event>The company is chartered.</event></chronitem>
        <chronitem><date>1938</date><eventgrp><event>The bridge opens</event><event>the ferry is sold.</event></eventgrp></chronitem>
      </chronlist>
    </bioghist>
    <scopecontent>
      <p>The records cover the company's whole life.</p>
      <p>The logs of the steamer <emph render="italic">Heron</emph> note weather, ice and fares.</p>
    </scopecontent>
    <arrangement><list type="ordered"><item>Minutes</item><item>Boats</item><item>Claims</item></list></arrangement>
    <accessrestrict><p>Open for research.</p></accessrestrict>
    <acqinfo audience="internal"><p>Bought from Miss Aubrac for $400.</p></acqinfo>
    <controlaccess>
      <persname source="lcnaf">Aubrac, Ren&eacute;, 1840-1912--Correspondence</persname>
      <subject source="lcsh">Ferries--History</subject>
      <genreform source="aat">Logs (records)</genreform>
    </controlaccess>
    <dsc>
      <c01 level="series">
        <did><unitid>1</unitid><unittitle>Minutes</unittitle><unitdate>1871-1938</unitdate></did>
        <c02 level="file">
          <did><container type="box">1</container><container type="folder">1</container><unittitle>Directors</unittitle><unitdate>1871-1900</unitdate></did>
        </c02>
        <c02 level="file">
          <did><container type="box">1</container><container type="folder">2</container><unitdate>1901-1938</unitdate></did>
        </c02>
      </c01>
      <c01 level="series">
        <did><unitid>2</unitid><unittitle>Boats</unittitle></did>
        <c02 level="item">
          <did>
            <container type="map-case">4</container>
            <physloc>Map room</physloc>
            <unittitle>The <emph render="italic">Heron</emph> at the landing</unittitle>
            <unitdate normal="1904-06-12">12 June 1904</unitdate>
            <dao href="https://archive.example/heron.jpg"/>
          </did>
        </c02>
      </c01>
      <c01 level="series" audience="internal">
        <did><unitid>3</unitid><unittitle>Claims for injury</unittitle></did>
        <c02 level="file">
          <did><container type="box">3</container><unittitle>Pellow against the company</unittitle><unitdate>1931</unitdate></did>
        </c02>
      </c01>
    </dsc>
  </archdesc>
</ead>
