(** Ball arithmetic in fixed point. A ball is a centre and a radius, both counted in steps of
    2^-bits. Each operation rounds its centre down, and widens its radius to make up for that. *)
From ExactMarket Require Export Expressions.

Record ball := { centre : bigZ; radius : bigZ }.

Lemma abs_le x r : Rabs x <= r <-> - r <= x <= r.
Proof. unfold Rabs. destruct (Rcase_abs x); lra. Qed.

Lemma abs_mul_le x y a b : Rabs x <= a -> Rabs y <= b -> Rabs (x * y) <= a * b.
Proof. intros. rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos. Qed.

Lemma floor_bounds a d :
  0 < IZR d -> IZR (a / d) * IZR d <= IZR a < (IZR (a / d) + 1) * IZR d.
Proof.
  intros Hd. apply lt_IZR in Hd. rewrite <- plus_IZR, <- !mult_IZR.
  pose proof (Z.div_mod a d). pose proof (Z.mod_pos_bound a d).
  split; [apply IZR_le|apply IZR_lt]; lia.
Qed.

(** Rounding both the centre [c] and the radius [r] down loses less than 2 steps. *)
Lemma rounding x c r d :
  0 < IZR d -> Rabs (x * IZR d - IZR c) <= IZR r -> Rabs (x - IZR (c / d)) <= IZR (r / d) + 2.
Proof.
  intros Hd. pose proof (floor_bounds c d Hd). pose proof (floor_bounds r d Hd).
  rewrite !abs_le. intros. split; apply Rmult_le_reg_r with (IZR d); lra.
Qed.

Section Precision.
  Variable bits : bigN.

  Definition steps : R := IZR (2 ^ BigN.to_Z bits).  (* in a length of 1 *)
  Definition shift_up (z : bigZ) := BigZ.shiftl z (BigZ.Pos bits).
  Definition shift_down (z : bigZ) := BigZ.shiftr z (BigZ.Pos bits).

  Definition contains (b : ball) (x : R) := Rabs (x * steps - real (centre b)) <= real (radius b).

  Definition exactly (z : bigZ) := {| centre := z; radius := 0 |}.
  Definition ball_add a b := {| centre := centre a + centre b; radius := radius a + radius b |}.
  Definition ball_opp a := {| centre := - centre a; radius := radius a |}.
  Definition ball_over a d := {| centre := centre a / d; radius := radius a / d + 2 |}.

  (** No point of the ball is further from 0. *)
  Definition reach a := (BigZ.abs (centre a) + radius a)%bigZ.

  Definition ball_mul a b :=
    {| centre := shift_down (centre a * centre b);
       radius := shift_down (reach a * radius b + radius a * BigZ.abs (centre b)) + 2 |}.

  Definition avoids_zero a := (radius a <? BigZ.abs (centre a))%bigZ.

  (** For a ball that avoids zero. *)
  Definition ball_inv a :=
    let size := BigZ.abs (centre a) in
    let gap := (size - radius a)%bigZ in
    ball_over {| centre := shift_up (shift_up (BigZ.sgn (centre a) * gap));
                 radius := shift_up (shift_up (radius a)) |}
              (size * gap).

  Fixpoint enclose (variable : N -> ball) (e : expr) : ball :=
    match e with
    | Zero => exactly 0
    | Int z => exactly (shift_up z)
    | Var k => variable k
    | Over a d => ball_over (enclose variable a) (divisor d)
    | Add a b => ball_add (enclose variable a) (enclose variable b)
    | Sub a b => ball_add (enclose variable a) (ball_opp (enclose variable b))
    | Mul a b => ball_mul (enclose variable a) (enclose variable b)
    end.

  Definition above_zero a := (radius a <? centre a)%bigZ.

  Lemma steps_positive : 0 < steps.
  Proof. apply IZR_lt, Z.pow_pos_nonneg; [lia|apply BigN.spec_pos]. Qed.

  Lemma real_up z : real (shift_up z) = real z * steps.
  Proof.
    unfold real, shift_up, steps. rewrite BigZ.spec_shiftl, <- mult_IZR.
    now rewrite Z.shiftl_mul_pow2 by apply BigN.spec_pos.
  Qed.

  Lemma real_down z : real (shift_down z) = IZR (BigZ.to_Z z / 2 ^ BigN.to_Z bits).
  Proof.
    unfold real, shift_down. now rewrite BigZ.spec_shiftr, Z.shiftr_div_pow2 by apply BigN.spec_pos.
  Qed.

  Lemma exactly_sound z x : x * steps = real z -> contains (exactly z) x.
  Proof. intros. unfold contains. cbn [exactly centre radius]. rewrite abs_le, real_0. lra. Qed.

  Lemma zero_sound : contains (exactly 0) 0.
  Proof. apply exactly_sound. rewrite real_0. ring. Qed.

  Lemma add_sound a b x y : contains a x -> contains b y -> contains (ball_add a b) (x + y).
  Proof. unfold contains. cbn [ball_add centre radius]. rewrite !abs_le, !real_add. lra. Qed.

  Lemma opp_sound a x : contains a x -> contains (ball_opp a) (- x).
  Proof. unfold contains. cbn [ball_opp centre radius]. rewrite !abs_le, real_opp. lra. Qed.

  Lemma over_sound a d x : 0 < real d -> contains a x -> contains (ball_over a d) (x / real d).
  Proof.
    unfold contains. cbn [ball_over centre radius]. rewrite real_add, real_2. unfold real.
    rewrite !BigZ.spec_div. intros Hd Inside. apply rounding; auto.
    now replace (x / _ * steps * _) with (x * steps) by (field; lra).
  Qed.

  Lemma reach_sound a x : contains a x -> Rabs (x * steps) <= real (reach a).
  Proof.
    unfold contains, reach. rewrite real_add, real_abs.
    pose proof (Rabs_triang_inv (x * steps) (real (centre a))). lra.
  Qed.

  Lemma mul_sound a b x y : contains a x -> contains b y -> contains (ball_mul a b) (x * y).
  Proof.
    intros Hx Hy. unfold contains. cbn [ball_mul centre radius].
    rewrite real_add, real_2, !real_down. apply rounding; [apply steps_positive|]. fold steps.
    change (IZR (BigZ.to_Z ?z)) with (real z). autorewrite with real.
    pose proof (abs_mul_le _ _ _ _ (reach_sound _ _ Hx) Hy) as First.
    pose proof (abs_mul_le _ (real (centre b)) _ _ Hx (Rle_refl _)) as Second.
    rewrite abs_le in *. lra.
  Qed.

  Lemma avoids_zero_sound a x : avoids_zero a = true -> contains a x -> x <> 0.
  Proof.
    unfold contains. intros Apart%real_lt Inside ->. rewrite real_abs in Apart.
    rewrite Rmult_0_l, Rminus_0_l, Rabs_Ropp in Inside. lra.
  Qed.

  Lemma inv_sound a x : avoids_zero a = true -> contains a x -> contains (ball_inv a) (/ x).
  Proof.
    intros Apart Inside. pose proof (avoids_zero_sound _ _ Apart Inside) as Nonzero.
    apply real_lt in Apart. rewrite real_abs in Apart. unfold ball_inv, contains in Inside |- *.
    pose proof steps_positive as Steps. pose proof (Rabs_pos (x * steps - real (centre a))).
    set (c := real (centre a)) in *. set (r := real (radius a)) in *.
    set (below := (BigZ.abs (centre a) * _)%bigZ).
    assert (Below : real below = Rabs c * (Rabs c - r))
      by (unfold below; now autorewrite with real).
    assert (Positive : 0 < real below) by nra.
    replace (/ x) with (real below / x / real below) by (field; lra).
    apply over_sound; auto. unfold contains. cbn [centre radius].
    rewrite !real_up, Below. autorewrite with real. fold c r.
    set (sign := real (BigZ.sgn (centre a))).
    assert (Sign : Rabs c = c * sign).
    { unfold c, sign, real. now rewrite BigZ.spec_sgn, <- mult_IZR, Z.sgn_abs, abs_IZR. }
    assert (Unit : Rabs sign <= 1).
    { unfold sign, real. rewrite BigZ.spec_sgn, <- abs_IZR. apply IZR_le. lia. }
    assert (Ratio : Rabs ((Rabs c - r) / (x * steps)) <= 1).
    { pose proof (Rabs_triang_inv c (x * steps)) as Far. rewrite Rabs_minus_sym in Far.
      unfold Rdiv. rewrite Rabs_mult, Rabs_inv, (Rabs_pos_eq (_ - r)) by lra.
      apply Rmult_le_reg_r with (Rabs (x * steps)); [lra|]. rewrite Rmult_assoc, Rinv_l; lra. }
    replace (_ - _ * steps * steps)
      with (- (sign * ((Rabs c - r) / (x * steps)) * (x * steps - c) * (steps * steps)))
      by (rewrite Sign; field; lra).
    replace (r * steps * steps) with (1 * 1 * r * (steps * steps)) by ring.
    rewrite Rabs_Ropp. apply abs_mul_le; [auto using abs_mul_le|]. rewrite abs_le. nra.
  Qed.

  Lemma enclose_sound variable point e :
    (forall k, contains (variable k) (point k)) -> contains (enclose variable e) (eval point e).
  Proof.
    intros Known. induction e; cbn [enclose eval]; unfold Rminus;
      auto using zero_sound, over_sound, divisor_positive, add_sound, opp_sound, mul_sound.
    apply exactly_sound. now rewrite real_up.
  Qed.

  Lemma above_zero_sound a x : above_zero a = true -> contains a x -> 0 < x.
  Proof. unfold contains. rewrite abs_le. pose proof steps_positive. intros ?%real_lt ?. nra. Qed.
End Precision.
