<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-fadelab">
    <comment>FadeLab project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="fadelab"/>
    <glob pattern="*.fadelab"/>
  </mime-type>
</mime-info>
